-- The adapter for LuaLaTeX.

local floats = require("lua-widow-control-floats")
local register = require("lua-widow-control-callbacks")
local sources = require("lua-widow-control-sources")
local switch = require("lua-widow-control-core").switch
local tokens = require("lua-widow-control-tokens")

---@param list string
---@return integer
local function count_floats(list)
    return select(2, tokens.body(list):gsub("@elt", ""))
end

---@return integer stretch
---@return integer shrink
---@return boolean has_floats_below
local function float_glue()
    local middle = count_floats("lwc@middles")
    local top, bottom = count_floats("@toplist") - middle, count_floats("@botlist")
    local outer = math.min(top, 1) + math.min(bottom, 1)
    local inner = top + bottom - outer
    local _, outer_stretch, outer_shrink = tex.getglue("textfloatsep")
    local _, inner_stretch, inner_shrink = tex.getglue("floatsep")
    local _, middle_stretch, middle_shrink = tex.getglue("intextsep")
    local stretch = outer * outer_stretch + inner * inner_stretch + 2 * middle * middle_stretch
    local shrink = outer * outer_shrink + inner * inner_shrink + 2 * middle * middle_shrink
    return math.floor(stretch), math.floor(shrink), bottom > 0
end

---What `\thepage` is in the classes, and after `\pagenumbering{arabic}`.
local ARABIC = { ["\\@arabic \\c@page "] = true, ["\\csname @arabic\\endcsname \\c@page "] = true }

---The page's number as it is printed. To have TeX work that out takes a twentieth of the time for a page of a novel.
---@return string
local function page_label()
    if ARABIC[tokens.body("thepage")] and tokens.body("@arabic") == "\\number #1" then
        return ("%d"):format(tex.count["c@page"])
    end
    tex.runtoks("lwc@getlabel")
    return token.get_macro("lwc@label")
end

---Whether the run began with no `.aux` file.
local is_first_run = false

---@return boolean is_lacking
---@return boolean is_first_run
local function references()
    -- LaTeX and natbib each turn a command into a warning for the end of the run.
    local is_lacking = false
    for _, name in ipairs { "@refundefined", "NAT@undefined" } do
        is_lacking = is_lacking or tokens.body(name) ~= ""
    end
    for _, list in ipairs { "toc", "lof", "lot" } do
        is_lacking = is_lacking or is_first_run and token.is_defined("tf@" .. list)
    end
    return is_lacking, is_first_run
end

---@type lwc.Adapter
local adapter = {
    command = "lualatex",
    attribute = luatexbase.new_attribute("lua-widow-control"),
    page_number = function()
        return tex.count["c@page"]
    end,
    page_label = page_label,
    column = function()
        local two = switch("if@twocolumn")
        return two and not switch("if@firstcolumn") and 2 or 1, two and 2 or 1
    end,
    is_two_sided = function()
        return switch("if@twoside")
    end,
    is_gathering = function()
        return switch("iflwc@gathering")
    end,
    is_partial = function()
        return switch("if@partsw")
    end,
    list_depth = function()
        return tex.count["@listdepth"]
    end,
    references = references,
    has_moving_words = function()
        -- varioref counts its references.
        return token.is_defined("c@vrcnt") and tex.count["c@vrcnt"] > 0
    end,
    is_ragged = function()
        return tokens.body("@textbottom"):find("fil") ~= nil
    end,
    float_glue = float_glue,
    float_column = floats.column,
    note_rule = function()
        return tex.getdimen("lwc@noterule")
    end,
    splits = true,
    penalty_set = function(name, value)
        if name == "clubpenalty" then
            tex.setcount("global", "@clubpenalty", value)
        end
    end,
    disable_in = function(name)
        tokens.command("lwc@disablein", name)
    end,
}

local session = register(adapter, luatexbase)

if session then
    luatexbase.add_to_callback("pre_shipout_filter", function(page)
        session.before_shipout(page)
        return true
    end, "lua-widow-control")
end

local latex = {}

latex.stay_last = adapter.stay_last

latex.note_files = sources.note

function latex.note_first_run()
    is_first_run = true
end

---@param options string
function latex.class_options(options)
    for _, option in ipairs(session and session.class_options(options) or {}) do
        tokens.command("lwc@used", (option:gsub("%s", "")))
    end
end

function latex.end_document()
    tokens.answer(session and session.end_document())
end

---multicols is about to cut a box into columns.
---@param box integer
---@param height integer
---@param balance boolean
function latex.split(box, height, balance)
    -- With these counters multicols balances in ways that we do not foresee.
    local has_min_rows = token.is_defined("c@minrows") and tex.count["c@minrows"] > 1
    local is_usual = tex.count["c@unbalance"] == 0 and not has_min_rows
    if session and (is_usual or not balance) then
        local has_notes = tex.getbox(token.create("footins").mode) ~= nil
        local columns = tex.count["col@number"]
        session.before_split { box = box, height = height, balance = balance, columns = columns, has_notes = has_notes }
    end
end

---balance is about to cut a box in two.
---@param box integer
---@param height integer
function latex.balance(box, height)
    if session then
        session.before_split {
            box = box,
            height = height,
            columns = 2,
            balance = true,
            allowance = tex.getglue("topskip") - tex.getglue("baselineskip"),
            is_full = tex.get("outputpenalty") > -10000,
        }
    end
end

return latex
