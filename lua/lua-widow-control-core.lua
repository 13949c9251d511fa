-- Starts the module for a format's adapter, and serves the TeX commands.

local load_module = require("lua-widow-control-loader")

local NAME = "lua-widow-control"
local IS_META = status.luatex_engine == "luametatex"
---The field of a token that tells one conditional from another.
local WHICH = IS_META and "index" or "mode"
local TRUE = token.create("iftrue")[WHICH]

---What a format tells the module. Only the first four fields are required.
---@class lwc.Adapter
---@field command string the format's command, for messages
---@field attribute integer an attribute for us alone
---@field page_number fun(): integer
---@field page_label fun(): string the page number as it is printed
---@field column? fun(): integer, integer the column being filled, and the number of columns
---@field is_two_sided? fun(): boolean
---@field is_gathering? fun(): boolean whether the page builder is collecting text to be cut into columns later
---@field is_partial? fun(): boolean whether the document sets only some of its parts, as under `\includeonly`
---@field splits? boolean whether gathered text comes back through `before_split`
---@field is_ragged? fun(): boolean whether a page's spare room stays at its foot
---@field float_glue? fun(): integer, integer, boolean the stretch and shrink around the current page's floats, and
---whether any is at its foot
---@field float_column? fun(): lwc.FloatColumn
---@field note_rule? fun(): integer the room that the rule above footnotes takes
---@field is_on_grid? fun(): boolean
---@field snap? fun(head: userdata): userdata snaps a vertical list to the grid
---@field finalize? fun(head: userdata): userdata does to lines what LMTX does to TeX's own
---@field insert_skip? fun(class: integer, rank: integer): integer, integer, integer the glue above inserts in LMTX
---@field penalty_set? fun(name: string, value: integer, floor?: integer) keeps the format from resetting a penalty;
---with `floor`, the value is only the document's own raised to that
---@field expand_fonts? fun(on: boolean) turns font expansion on or off after loading
---@field disable_in? fun(name: string) disables us while a command runs
---@field stay_last? fun() moves our line-break callbacks behind all others
---@field variable? fun(name: string): string? one of TeX's configuration variables
---@field allows? fun(name: string, variable: string): boolean? the engine's verdict under openin_any or openout_any
---@field file_read? fun(path: string) tells the recorder, from which build tools learn what a run needs
---@field file_written? fun(path: string) and what it made
---@field backend? lwc.Backend
---@field hooks? table the global `lwc`
---@field arguments? string[] the engine's command line

---What can be asked of the PDF while a page is shipped out.
---@class lwc.Backend
---@field getpos fun(): integer, integer
---@field print fun(mode: string, text: string)
---@field matrix fun(): number[] the current transformation
---@field rotation fun(): integer the page's `/Rotate`
---@field shipped? fun(): integer this and the rest are for LMTX, whose engine knows nothing of a PDF
---@field paper? fun(): integer, integer, integer the page's number, width and height
---@field late? fun(work: function): integer a direct node that calls `work` when it is shipped out
---@field save? fun(): integer one that saves the graphics state
---@field restore? fun(): integer
---@field colour? fun(red: number, green: number, blue: number): integer, integer an attribute and its value
---@field colour_model? fun(): integer, integer the same for the document's colour model

---The module's functions. None raises an error.
---@class lwc.Session
---@field before_break fun(head: userdata, group: string)
---@field after_break fun(head: userdata)
---@field before_build fun(occasion: string)
---@field before_output fun(head: userdata)
---@field before_split fun(split: table)
---@field after_join fun(box: integer)
---@field before_shipout fun(head: userdata)
---@field finish fun(log_is_closed?: boolean)
---@field reset fun()
---@field setup fun(keys: string)
---@field class_options fun(keys: string): string[]
---@field suspend fun(step: integer)
---@field is_on fun(name: string): boolean
---@field sabotage fun(step: string, panics: boolean) makes a step of every repair fail, for tests
---@field floats lwc.FloatSession

---@class lwc.Core
---@field session? lwc.Session absent if the module could not be loaded
local core = {}

-- Documents may use `lwc` whether or not we can run.
lwc = lwc or {}

---With a start-up script, the options before it have negative indices.
---@return string[]
local function command_line()
    local given, first = type(arg) == "table" and arg or {}, 1
    while given[first - 1] do
        first = first - 1
    end
    local words = {}
    for index = first, #given do
        words[#words + 1] = tostring(given[index])
    end
    return words
end

---Whether a TeX conditional made by `\newif` exists and is true.
---@param name string
---@return boolean
function core.switch(name)
    return token.is_defined(name) and token.create(name)[WHICH] == TRUE
end

---Wraps a macro so that we are disabled while it runs.
---@param name string
function core.wrap_macro(name)
    local saved = "lwc@saved@" .. name
    if token.is_defined(saved) then
        return
    end
    local kind = token.is_defined(name) and token.create(name).cmdname or ""
    local parameters = kind:find("call$") and token.get_meaning(name):match("^(.-)%->")
    if not parameters then
        local message = "Package %s Error: Cannot disable in \\%s: it is not a macro. Define it first"
        return tex.error(message:format(NAME, name), {})
    end
    local function cs(text)
        tex.sprint(token.create(text))
    end
    token.set_macro(saved, "", "global")
    for _, text in ipairs { "global", "let", saved, name, "protected", "long", "gdef", name } do
        cs(text)
    end
    tex.sprint(parameters .. "{")
    cs("lwc@patch@pre")
    cs(saved)
    tex.sprint((parameters:gsub("#%d", "{%0}")))
    cs("lwc@patch@post")
    tex.sprint("}")
end

---Says that this version is not one that we can work with. The commands then do nothing.
---@param problem any what it lacks
function core.decline(problem)
    lwc.colours = lwc.colours or {}
    local lines = {
        ("Package %s Warning:"):format(NAME),
        ("(%s) The pages are left as TeX makes them, because %s."):format(NAME, (tostring(problem):gsub("%c.*", ""))),
        ("(%s) Update the package, or use LuaTeX: context --luatex FILE"):format(NAME),
    }
    texio.write_nl(IS_META and "terminal_and_logfile" or "term and log", table.concat(lines, "\n") .. "\n")
end

---@param adapter lwc.Adapter
---@return lwc.Session?
function core.start(adapter)
    local module, problem = load_module(adapter.command)
    if not module then
        lwc.colours = lwc.colours or {}
        local help = { "If you go on, the document is typeset as without the package." }
        tex.error(("Package %s Error:\n%s"):format(NAME, problem), help)
        return nil
    end
    adapter.hooks, adapter.arguments = lwc, command_line()
    adapter.disable_in = adapter.disable_in or core.wrap_macro
    local is_started, session = pcall(module.start, adapter)
    if not is_started then
        return core.decline(session)
    end
    session.reset()
    core.session = session
    return session
end

---Calls one of the session's functions for a TeX command, if there is a session.
---@param name string
---@param argument any
---@return any
function core.call(name, argument)
    return core.session and core.session[name](argument)
end

---@param heights string the argument of `\lwcfloatat`
function core.float_at(heights)
    if core.session then
        core.session.floats.at(heights)
    end
end

---The box with this number is about to be shipped out.
---@param register integer
function core.ship(register)
    core.call("before_shipout", tex.getbox(register))
end

---Answers `\ifodd` in TeX.
---@param name string "running", "enabled" or "microtype"
function core.test(name)
    tex.write((name == "running" and core.session or core.call("is_on", name)) and "1 " or "0 ")
end

return core
