-- Keeps room for every node in LuaTeX's table of node properties.
--
-- Once a font loader has turned properties on, LuaTeX stores nil in that table for each node that it frees. Lua makes
-- a key even for nil, so the table is rebuilt over and over, and our copies of paragraphs would double that work.
-- No key is made within a table's array part, and that keeps its size for as long as no key falls outside it.

local direct = node.direct

---An array of this many entries takes 16 MB.
local MOST = 1 << 20

local reserved = 0

---@param properties table
---@return boolean
local function are_on(properties)
    local probe = direct.new("kern")
    rawset(properties, probe, true)
    direct.flush_node(probe)
    local is_cleared = rawget(properties, probe) == nil
    rawset(properties, probe, nil)
    return is_cleared
end

---Grows the array part if node memory has outgrown it. The table's entries stay as they are.
return function()
    local needed = status.var_mem_max
    if needed <= reserved or needed > MOST then
        return
    end
    reserved = 1 << math.ceil(math.log(needed, 2))
    local properties, filler = direct.get_properties_table(), {}
    if getmetatable(properties) or not are_on(properties) then
        return
    end
    for key = 1, reserved do
        if properties[key] == nil then
            properties[key] = filler
        end
    end
    for key = 1, reserved do
        if properties[key] == filler then
            properties[key] = nil
        end
    end
end
