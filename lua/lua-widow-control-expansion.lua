-- Font expansion in Plain and OpTeX, which gives way to the document's own.

local expansion = {}

---The font that we have expanded.
---@type integer?
local expanded

---@return boolean
local function is_any_font_expanded()
    for id = 1, font.max() do
        -- A font that Lua has defined is kept as it was given, without what TeX has done to it since.
        local data = font.frozen(id) ~= nil and font.getcopy(id)
        if data and (data.step or 0) > 0 then
            return true
        end
    end
    return false
end

---Expands the current font by up to 2%, unless the document has expanded any.
function expansion.apply()
    local id = font.current()
    if id > 0 and not is_any_font_expanded() then
        font.setexpansion(id, 20, 20, 5)
        expanded = id
    end
end

function expansion.withdraw()
    if expanded then
        font.setexpansion(expanded, 0, 0, 0)
        expanded = nil
    end
end

return expansion
