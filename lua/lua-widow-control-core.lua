-- Starts the module for a format's adapter, and serves the TeX commands.

local load_module = require("lua-widow-control-loader")
local log = require("lua-widow-control-log")
local sources = require("lua-widow-control-sources")
local tokens = require("lua-widow-control-tokens")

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
---@field list_depth? fun(): integer how many lists are open
---@field paper_foot? fun(): integer how far the paper reaches below the top of a page's box, if it is not that box
---@field references? fun(is_freezing: boolean): boolean, boolean whether the run has lacked contents, labels or
---citations, and whether no earlier run had left any
---@field has_moving_words? fun(): boolean whether some of its words depend on its pages
---@field source? fun(files: string[], is_text?: boolean): string tells one state of the document's source from another
---@field splits? boolean whether gathered text comes back through `before_split`
---@field is_ragged? fun(): boolean whether a page's spare room stays at its foot
---@field float_glue? fun(): integer, integer, boolean the stretch and shrink around the current page's floats, and
---whether any is at its foot
---@field float_column? fun(): lwc.FloatColumn
---@field note_rule? fun(): integer the room that the rule above footnotes takes
---@field is_note? fun(class: integer): boolean whether the inserts of this class are notes
---@field is_on_grid? fun(): boolean
---@field snap? fun(head: userdata): userdata snaps a vertical list to the grid
---@field finalize? fun(head: userdata): userdata does to lines what LMTX does to TeX's own
---@field insert_skip? fun(class: integer, rank: integer): integer, integer, integer the glue above inserts in LMTX
---@field penalty_set? fun(name: string, value: integer, floor?: integer) keeps the format from resetting a penalty;
---with `floor`, the value is only the document's own raised to that
---@field note_preset? fun(name: string, own: integer?, value: integer) a penalty has been set; with `own`, by a preset
---in the place of that value of the document's
---@field replace_in_array? fun(name: string, old: integer, new: integer): boolean gives a penalty that still has its
---old value the new one, in the versions of LuaMetaTeX that have only arrays of penalties
---@field expand_fonts? fun(on: boolean) turns font expansion on or off after loading
---@field disable_in? fun(name: string) disables us while a command runs
---@field stay_last? fun() moves our line-break callbacks behind all others
---@field come_first? fun(): boolean has `mend` called ahead of other packages' filters, and tells whether it will be
---@field variable? fun(name: string): string? one of TeX's configuration variables
---@field allows? fun(name: string, variable: string): boolean? the engine's verdict under openin_any or openout_any
---@field file_read? fun(path: string) tells the recorder, from which build tools learn what a run needs
---@field file_written? fun(path: string) and what it made
---@field backend? lwc.Backend
---@field hooks? table the global `lwc`
---@field log? table the functions of lua-widow-control-log.lua
---@field tokens? table those of lua-widow-control-tokens.lua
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

---The module's functions. None raises an error, and none has a result once the portable module has retired.
---@class lwc.Session
---@field before_break fun(head: userdata, group: string): boolean? tells whether `mend` is to get the lines
---@field mend fun(head: userdata): userdata? returns the lines that the paragraph is to have
---@field after_break fun(head: userdata)
---@field occasions table<string, integer> a number for each occasion of the page builder that matters
---@field before_build fun(occasion: integer?)
---@field before_output fun(head: userdata)
---@field before_split fun(split: table)
---@field after_join fun(box: integer)
---@field before_shipout fun(head: userdata)
---@field end_scene fun(is_in_paragraph: boolean)
---@field wish fun(name: string, argument: string, is_between_paragraphs: boolean)
---@field begin_document fun()
---@field end_document fun(): boolean? sees to the plan early, and tells whether it asks for a rerun
---@field finish fun()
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
    local parameters = tokens.parameters(name)
    if not parameters then
        local problem = ("Cannot disable in \\%s: it is not a macro. Define it first"):format(name)
        return log.error(problem, "If you go on, the package stays enabled in it.")
    end
    tokens.surround(name, parameters, { saved = saved, before = "lwc@patch@pre", after = "lwc@patch@post" })
end

---Says that this version is not one that we can work with. The commands then do nothing.
---@param problem any what it lacks
function core.decline(problem)
    lwc.colours = lwc.colours or {}
    local cause = tostring(problem):gsub("%c.*", "")
    log.warn(("The pages are left as TeX makes them, because %s.\n%s"):format(
        cause, "Update the package, or use LuaTeX: context --luatex FILE."))
end

---Gives a penalty a new value, unless the document has changed it from the old one.
---@param name string
---@param old integer
---@param new integer
---@return boolean is_replaced
local function replace_penalty(name, old, new)
    local is_old = tex.get(name) == old
    if is_old then
        tex.set("global", name, new)
    end
    return is_old
end

---Prepares for the end of the portable module, which cannot go on after a panic or a trap. Its functions then do
---nothing, and what is left to us is to say so and to take the presets out of the document's penalties.
---@param adapter lwc.Adapter
---@return fun(problem: string)
local function retirement(adapter)
    ---@type table<string, { own: integer, preset: integer }>
    local presets = {}
    function adapter.note_preset(name, own, preset)
        presets[name] = own and { own = own, preset = preset }
    end
    return function(problem)
        for name, penalty in pairs(presets) do
            local replace = tex.get(name) == nil and adapter.replace_in_array or replace_penalty
            if replace(name, penalty.preset, penalty.own) and adapter.penalty_set then
                adapter.penalty_set(name, penalty.own, 0)
            end
        end
        log.warn(("internal error: %s. %s"):format((problem:gsub("%c.*", "")),
            "The package has stopped, and the remaining pages stay as TeX makes them. Please report this."))
    end
end

---@param adapter lwc.Adapter
---@return lwc.Session?
function core.start(adapter)
    local module, problem = load_module(adapter.command)
    if not module then
        lwc.colours = lwc.colours or {}
        log.error(problem or "", "If you go on, the document is typeset as without the package.")
        return nil
    end
    local arguments = command_line()
    adapter.hooks, adapter.log, adapter.tokens, adapter.arguments = lwc, log, tokens, arguments
    function adapter.source(files, is_text)
        return sources.describe(files, arguments, is_text)
    end
    adapter.disable_in = adapter.disable_in or core.wrap_macro
    if module.on_trap then
        module.on_trap(retirement(adapter))
    end
    local is_started, session = pcall(module.start, adapter)
    if not is_started then
        return core.decline(session)
    elseif not session then
        return nil
    end
    session.reset()
    core.session = session
    return session
end

---Calls one of the session's functions for a TeX command, if there is a session.
---@param name string
---@param ... any
---@return any
function core.call(name, ...)
    return core.session and core.session[name](...)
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
---@param name string "running", "enabled", "planning" or "microtype"
function core.test(name)
    tokens.answer(name == "running" and core.session or core.call("is_on", name))
end

return core
