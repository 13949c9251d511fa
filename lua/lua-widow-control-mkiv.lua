-- What the adapter for ConTeXt needs in MkIV alone.

local tonode, todirect = node.direct.tonode, node.direct.todirect

---@type lwc.ContextKind
local mkiv = {
    adapter = {
        backend = {
            matrix = function()
                return { package.loaded.pdf.getmatrix() }
            end,
        },
    },
    tasks = { processors = "before_break" },
    get_default = function(name)
        return math.tointeger(tonumber(token.get_macro(name))) or 0
    end,
    set_default = function(name, value)
        token.set_macro(catcodes.numbers.vrbcatcodes, name, tostring(value), "global")
    end,
    get_contributions = function()
        local head = tex.lists.contrib_head
        return head and todirect(head)
    end,
    set_contributions = function(head)
        tex.lists.contrib_head = head and tonode(head)
    end,
    register = function(session)
        local other = callback.find("pre_output_filter")
        callback.register("pre_output_filter", function(head, ...)
            session.before_output(head)
            return not other or other(head, ...)
        end)
    end,
}

return mkiv
