-- The adapter for Plain LuaTeX and OpTeX.

local register = require("lua-widow-control-callbacks")
local switch = require("lua-widow-control-core").switch

---Plain has a switch for it, and OpTeX a skip.
---@return boolean
local function is_ragged()
    if token.is_defined("_pgbottomskip") then
        return select(4, tex.getglue("_pgbottomskip")) > 0
    end
    return switch("ifr@ggedbottom")
end

---@param command string
---@param attribute string the name of our attribute
---@param manager table
return function(command, attribute, manager)
    register({
        command = command,
        attribute = token.create(attribute).index,
        page_number = function()
            return tex.count[0]
        end,
        is_ragged = is_ragged,
        references = function()
            -- OpTeX counts what it could not find, and learns its last page from the earlier run's file.
            local is_lacking = token.is_defined("_unresolvedrefs") and tex.count["_unresolvedrefs"] > 0
            return is_lacking, is_lacking and not token.is_defined("_currpage")
        end,
        expand_fonts = function(on)
            tex.set("global", "adjustspacing", on and 2 or 0)
        end,
        page_label = function()
            return tex.count[0] < 0 and tex.romannumeral(-tex.count[0]) or tostring(tex.count[0])
        end,
    }, manager)
end
