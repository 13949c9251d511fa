-- What the adapter for ConTeXt needs in LMTX alone.

local tokens = require("lua-widow-control-tokens")

local direct, pool, colors = node.direct, nodes.nuts.pool, attributes.colors
local finalizers = nodes.tasks.actions("finalizers")

---Fails unless ConTeXt has all of these.
---@param ... string their paths from the globals
local function need(...)
    for _, path in ipairs { ... } do
        local value = _G ---@type any
        for name in path:gmatch("[^.]+") do
            value = type(value) == "table" and value[name] or nil
        end
        if not value then
            error("ConTeXt has no " .. path, 0)
        end
    end
end

need("node.direct.getspeciallist", "node.direct.setspeciallist", "token.getinteger", "token.setinteger")
need("structures.notes.numbers", "structures.notes.check_spacing", "builders.vspacing.collapsevbox")
need("lpdf.getnofpages", "lpdf.getmatrix", "lpdf.print", "job.positions.getpos", "layouts.getpagedimensions")
need("nodes.nuts.pool.latelua", "nodes.nuts.pool.save", "nodes.nuts.pool.restore", "attributes.colors.register")
for _, task in ipairs { "paragraphs", "finalizers", "mvlbuilders", "pagebuilders", "shipouts" } do
    if not nodes.tasks.actions(task) then
        error("ConTeXt has no list of actions called " .. task, 0)
    end
end

---@type lwc.ContextKind
local lmtx = {
    adapter = {
        finalize = function(head)
            -- The releases that can set a callback's options pass direct nodes.
            if callback.setoptions then
                return direct.tonode(finalizers(direct.todirect(head), ""))
            end
            return finalizers(head, "")
        end,
        insert_skip = function(class, rank)
            if not structures.notes.numbers[class] then
                return 0, 0, 0
            end
            return structures.notes.check_spacing(class, rank)
        end,
        replace_in_array = function(name, old, new)
            local array = name:gsub("penalty", "penalties")
            -- Lua cannot see `\brokenpenalties`.
            local entries = name == "brokenpenalty" and { old } or tex.get(array) or { 0 }
            local is_old = #entries == 1 and entries[1] == old
            if is_old then
                tokens.assign(array, ("-1 %d"):format(new))
            end
            return is_old
        end,
        backend = {
            matrix = function()
                return { lpdf.getmatrix() }
            end,
            shipped = lpdf.getnofpages,
            paper = function()
                local width, height = layouts.getpagedimensions()
                return lpdf.getnofpages() + 1, width, height
            end,
            late = pool.latelua,
            save = pool.save,
            restore = pool.restore,
            colour = function(red, green, blue)
                colors.enable()
                return attributes.private("color"), colors.register(nil, "rgb", red, green, blue)
            end,
            colour_model = function()
                return attributes.private("colormodel"), colors.default
            end,
        },
    },
    tasks = { paragraphs = "before_break", pagebuilders = "before_output" },
    is_diverted = function()
        return tex.getcurrentmvl ~= nil and tex.getcurrentmvl() ~= 0
    end,
    get_default = token.getinteger,
    set_default = function(name, value)
        local protection = tex.get("overloadmode")
        tex.set("overloadmode", 0)
        token.setinteger(name, value, "global")
        tex.set("overloadmode", protection)
    end,
    get_contributions = function()
        return (direct.getspeciallist("contributehead"))
    end,
    set_contributions = function(head)
        direct.setspeciallist("contributehead", head)
    end,
}

return lmtx
