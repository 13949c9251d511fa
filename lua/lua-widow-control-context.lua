-- The adapter for ConTeXt MkIV, whose callbacks are lists of named actions.

local core = require("lua-widow-control-core")

local switch = core.switch
local tonode, todirect = node.direct.tonode, node.direct.todirect

---The grid's penalties, as ConTeXt or the author had them.
---@type table<string, integer>
local grid_penalties = {}

local session = core.start {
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
        return switch("ifinsidecolumns")
    end,
    is_ragged = function()
        return tex.count.bottomraggednessmode == 0 or switch("ifgridsnapping")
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
    -- ConTeXt sets the penalties from these macros at every change of layout.
    penalty_set = function(name, value, floor)
        local grid = "defaultgrid" .. name
        grid_penalties[name] = grid_penalties[name] or math.tointeger(tonumber(token.get_macro(grid))) or 0
        token.set_macro("default" .. name, tostring(value), "global")
        token.set_macro(grid, tostring(floor and math.max(floor, grid_penalties[name]) or value), "global")
    end,
    expand_fonts = function(on)
        context.setupalign { on and "hz" or "nohz" }
    end,
    backend = {
        getpos = function()
            local x, y = job.positions.getpos()
            return x, y
        end,
        print = function(...)
            lpdf.print(...)
        end,
        matrix = function()
            return { package.loaded.pdf.getmatrix() }
        end,
        rotation = function()
            return 0
        end,
    },
    variable = os.getenv,
}

if not session then
    return
end

thirddata.lua_widow_control = {
    before_break = function(head, group)
        session.before_break(tonode(head), group)
        return head
    end,
    after_break = function(head)
        session.after_break(tonode(head))
        return head
    end,
    -- ConTeXt would store our result as the contribution list, so the list is in place while we work on it.
    before_build = function(head, occasion)
        tex.lists.contrib_head = head and tonode(head)
        session.before_build(occasion)
        head = tex.lists.contrib_head
        return head and todirect(head)
    end,
    before_shipout = function(page)
        session.before_shipout(tonode(page))
        return page
    end,
}

local actions = { processors = "before_break", finalizers = "after_break", mvlbuilders = "before_build" }
for task, name in pairs(actions) do
    nodes.tasks.appendaction(task, "after", "thirddata.lua_widow_control." .. name, nil, "nut", "enabled")
end

-- Ahead of the actions that turn colour attributes into PDF code.
nodes.tasks.prependaction("shipouts", "before", "thirddata.lua_widow_control.before_shipout", nil, "nut", "enabled")

local other = callback.find("pre_output_filter")
callback.register("pre_output_filter", function(head, ...)
    session.before_output(head)
    return not other or other(head, ...)
end)
luatex.registerstopactions(function()
    session.finish(false)
end)
