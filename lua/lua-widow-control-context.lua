-- The adapter for ConTeXt, whose callbacks are lists of named actions.

local core = require("lua-widow-control-core")
local tokens = require("lua-widow-control-tokens")

---What MkIV and LMTX do differently.
---@class lwc.ContextKind
---@field adapter table more fields for the adapter and its backend
---@field tasks table<string, string> more of our actions, by the list that they go into
---@field get_default fun(name: string): integer one of the values from which ConTeXt sets a penalty
---@field set_default fun(name: string, value: integer)
---@field get_contributions fun(): integer?
---@field set_contributions fun(head: integer?)
---@field is_diverted? fun(): boolean whether the text goes to another list than the page
---@field register? fun(session: lwc.Session) sets the callbacks that have no list

local is_known, kind = pcall(require, "lua-widow-control-" .. (CONTEXTLMTXMODE > 0 and "lmtx" or "mkiv"))
if not is_known then
    return core.decline(kind)
end
---@cast kind lwc.ContextKind

local switch = core.switch
local tonode, todirect = node.direct.tonode, node.direct.todirect
---@diagnostic disable-next-line: undefined-field -- ConTeXt adds these
local merge, merged = table.merge, table.merged

---The grid's penalties, as ConTeXt or the author had them.
---@type table<string, integer>
local grid_penalties = {}

local adapter = {
    command = "context",
    attribute = attributes.private("lua-widow-control"),
    page_number = function()
        return tex.count.realpageno
    end,
    page_label = function()
        return tostring(tex.count.userpageno)
    end,
    is_two_sided = function()
        return switch("ifdoublesided")
    end,
    is_gathering = function()
        return switch("ifinsidecolumns") or kind.is_diverted ~= nil and kind.is_diverted()
    end,
    is_ragged = function()
        return tex.count.bottomraggednessmode == 0 or switch("ifgridsnapping")
    end,
    references = function(is_freezing)
        -- Nothing tells whether a list or a reference was asked for, so it counts that there is one to be had. Only
        -- frozen pages are worth the run that this may waste.
        local lists, references = structures.lists, structures.references
        local is_missing = next(lists.collected) == nil and next(lists.tobesaved) ~= nil
            or next(references.collected) == nil and next(references.tobesaved) ~= nil
        return is_freezing and is_missing, is_missing
    end,
    is_note = function(class)
        return structures.notes.numbers[class] ~= nil
    end,
    is_on_grid = function()
        return switch("ifgridsnapping")
    end,
    snap = function(head)
        local box = node.new("vlist")
        box.list = head
        tex.setbox("global", "lwc_box", box)
        builders.vspacing.collapsevbox("lwc_box", true)
        head, box.list = box.list, nil
        tex.setbox("global", "lwc_box", nil)
        return head
    end,
    -- ConTeXt sets the penalties from these defaults at every change of layout.
    penalty_set = function(name, value, floor)
        local grid = "defaultgrid" .. name
        grid_penalties[name] = grid_penalties[name] or kind.get_default(grid)
        kind.set_default("default" .. name, value)
        kind.set_default(grid, floor and math.max(floor, grid_penalties[name]) or value)
    end,
    expand_fonts = function(on)
        tokens.command(on and "lwc@expansion@on" or "lwc@expansion@off")
    end,
    backend = {
        getpos = function()
            local x, y = job.positions.getpos()
            return x, y
        end,
        print = function(...)
            lpdf.print(...)
        end,
        rotation = function()
            return 0
        end,
    },
    variable = os.getenv,
}

local backend = merged(adapter.backend, kind.adapter.backend)
local session = core.start(merge(adapter, kind.adapter, { backend = backend }))
if not session then
    return
end

---@type boolean?
local is_awaited

thirddata.lua_widow_control = {
    before_break = function(head, group)
        is_awaited = session.before_break(tonode(head), group)
        return head
    end,
    mend = function(head)
        local lines = is_awaited and session.mend(tonode(head))
        is_awaited = false
        return lines and todirect(lines) or head
    end,
    after_break = function(head)
        session.after_break(tonode(head))
        return head
    end,
    -- ConTeXt would store our result as the contribution list, so the list is in place while we work on it.
    before_build = function(head, occasion)
        kind.set_contributions(head)
        session.before_build(session.occasions[occasion])
        return kind.get_contributions()
    end,
    before_output = function(head)
        session.before_output(tonode(head))
        return head
    end,
    before_shipout = function(page)
        session.before_shipout(tonode(page))
        return page
    end,
}

local actions = merge({ finalizers = "after_break", mvlbuilders = "before_build" }, kind.tasks)
for task, name in pairs(actions) do
    nodes.tasks.appendaction(task, "after", "thirddata.lua_widow_control." .. name, nil, "nut", "enabled")
end

-- Ahead of all that is done to a paragraph's lines.
nodes.tasks.prependaction("finalizers", "before", "thirddata.lua_widow_control.mend", nil, "nut", "enabled")

-- Ahead of the actions that turn colour attributes into PDF code.
nodes.tasks.prependaction("shipouts", "before", "thirddata.lua_widow_control.before_shipout", nil, "nut", "enabled")

if kind.register then
    kind.register(session)
end
luatex.registerstopactions(session.finish)
