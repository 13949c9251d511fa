-- The start-up script that the launcher passes to `--lua`. It runs before LuaTeX withdraws
-- `package.loadlib`, and leaves the one installed library behind, and no way to load another.

local MODULE = "lua_widow_control"

-- The launcher gives this file's absolute name: TREE/scripts/lua-widow-control/FILE.
local tree
for _, argument in pairs(arg) do
    tree = tree or argument:match("^%-%-lua=(.*)[/\\]scripts[/\\]lua%-widow%-control[/\\][^/\\]*$")
end
local extension = package.config:sub(1, 1) == "\\" and ".dll" or ".so"
local path = tree .. "/tex/luatex/lua-widow-control/" .. MODULE .. extension

local open, reason = package.loadlib(path, "luaopen_" .. MODULE)
local problem = not open and (lfs.attributes(path) and "cannot be loaded:\n" .. reason or "is missing:\n" .. path)

package.preload[MODULE] = open or function()
    error(problem, 0)
end
