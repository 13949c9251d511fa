-- Carries the questions of LaTeX's output routine to the module, and its answers back.

local core = require("lua-widow-control-core")
local routine = require("lua-widow-control-routine")
local tokens = require("lua-widow-control-tokens")

local answer = tokens.answer

---What the output routine knows of the column that is being filled. Floats are given by their box registers.
---@class lwc.FloatColumn
---@field waiting integer[]
---@field wide integer[]
---@field top integer[]
---@field here integer[]
---@field bottom integer[]
---@field page integer[] those for the column without text that is being made
---@field text_height integer
---@field height integer what floats above both columns have left of that
---@field room integer what all floats have left for the text
---@field max_depth integer
---@field bars_top boolean
---@field bars_wide boolean
---@field bars_bottom boolean
---@field bars_all boolean

---What a column holds above a call.
---@class lwc.AboveCall
---@field height integer
---@field depth integer
---@field has_notes boolean

---A float's area, or "later", and the room that it takes there.
---@class lwc.FloatAnswer
---@field area string
---@field room integer

---The module's functions for floats. None raises an error.
---@class lwc.FloatSession
---@field begin fun(is_known: boolean, foreign_rule: string?, keeps_below: boolean): boolean
---@field at fun(heights: string)
---@field open fun()
---@field close fun(register: integer)
---@field call fun(register: integer, filled: lwc.AboveCall): lwc.FloatAnswer?
---@field start fun(is_page: boolean): lwc.FloatAnswer[]?
---@field fill_page fun()
---@field sink fun(register: integer): boolean
---@field fix fun(class: integer)
---@field bar fun(is_before: boolean)
---@field flush fun()
---@field hold fun(holds: boolean)
---@field is_flushed fun(): boolean
---@field ask_for_recto fun()

local floats = {}

---@return lwc.FloatSession
local function session()
    return assert(core.session).floats
end

---@param list string
---@return integer[]
local function registers(list)
    local numbers = {}
    for name in tokens.body(list):gmatch("\\@elt%s*\\([^%s\\]+)") do
        numbers[#numbers + 1] = token.create(name).mode
    end
    return numbers
end

---@param where lwc.FloatAnswer
local function place(where)
    tokens.command("lwc@to", where.area, where.room)
end

---@return lwc.FloatColumn
function floats.column()
    local top, is_suppressed = registers("@toplist"), core.switch("iflwc@suppressed")
    return {
        waiting = registers("@deferlist"),
        wide = registers("@dbltoplist"),
        top = top,
        here = registers("@midlist"),
        bottom = registers("@botlist"),
        page = registers("@flsucceed"),
        text_height = tex.getdimen("textheight"),
        height = tex.getdimen("@colht"),
        room = tex.getdimen("@colroom"),
        max_depth = tex.getdimen("@maxdepth"),
        bars_top = #top == 0 and tex.count["@topnum"] <= 0,
        bars_wide = core.switch("if@twocolumn") and tex.count["@dbltopnum"] < 0,
        bars_bottom = is_suppressed and tex.count["@botnum"] <= 0,
        bars_all = is_suppressed and tex.count["@colnum"] <= 0,
    }
end

---The document begins.
---@param output string the text of `\output`
function floats.begin(output)
    answer(session().begin(routine.is_known(output), routine.foreign_rule(), routine.keeps_floats_below()))
end

function floats.open()
    session().open()
end

---@param register integer
function floats.close(register)
    session().close(register)
end

---The text has come to a float's place in the source.
---@param register integer
function floats.call(register)
    ---@type integer, integer
    local total, depth = tex.getdimen("@pageht"), tex.getdimen("@pagedp")
    -- By now LaTeX has put the notes back in the text, and added their room to the total.
    local has_notes = false
    for _ in node.traverse_id(node.id("ins"), tex.nest.top.head) do
        has_notes = true
    end
    local where = session().call(register, { height = total - depth, depth = depth, has_notes = has_notes })
    if where then
        place(where)
    else
        tokens.command("lwc@own@addtocurcol")
    end
end

---@type lwc.FloatAnswer[]
local answers = {}

---@param is_page boolean
function floats.start(is_page)
    local planned = session().start(is_page)
    answers = planned or {}
    answer(planned ~= nil)
end

function floats.place_next()
    place(table.remove(answers, 1) or { area = "later", room = 0 })
end

function floats.fill_page()
    session().fill_page()
end

---@param register integer
function floats.sink(register)
    answer(session().sink(register))
end

---@param class integer
function floats.fix(class)
    session().fix(class)
end

---@param is_before boolean
function floats.bar(is_before)
    session().bar(is_before)
end

function floats.flush()
    session().flush()
end

function floats.is_flushed()
    answer(session().is_flushed())
end

---@param holds boolean
function floats.hold(holds)
    session().hold(holds)
end

function floats.ask_for_recto()
    session().ask_for_recto()
end

return floats
