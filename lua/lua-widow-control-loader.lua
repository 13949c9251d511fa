-- Loads the native module where that is allowed and works, and otherwise the portable one.

local log = require("lua-widow-control-log")

local NAME = "lua-widow-control"
local NATIVE = "lua_widow_control"
local PORTABLE = NAME .. "-portable"
local VERSION = "1.0.0"
-- LuaMetaTeX exports no Lua symbols to a native module.
local IS_META = status.luatex_engine == "luametatex"

---@class lwc.Module
---@field version string
---@field start fun(adapter: lwc.Adapter): lwc.Session?
---@field on_trap? fun(handler: fun(problem: string)) the portable module calls the handler once if it has to retire

---@param file string
---@return string?
local function find(file)
    local path = resolvers and resolvers.findfile(file) or kpse.find_file(file, "lua")
    return path ~= "" and path or nil
end

---@param is_loaded boolean
---@param module any the module, or why there is none
---@return lwc.Module?
---@return string? problem
local function checked(is_loaded, module)
    if not is_loaded then
        return nil, tostring(module)
    elseif type(module) ~= "table" then
        return nil, "is damaged"
    elseif module.version ~= VERSION then
        return nil, ("does not match:\nit is version %s, and the package is version %s"):format(module.version, VERSION)
    end
    return module
end

---@return lwc.Module?
---@return string? problem nothing if the engine allows no native module in this run
local function load_native()
    ---@type (fun(): table)?
    local open = package.preload[NATIVE]
    if not open then
        if IS_META or status.shell_escape ~= 1 or status.safer_option == 1 or not package.loadlib then
            return nil
        end
        -- It lies beside this file. Kpathsea's own path for C modules does not include the TEXMF trees.
        local own = NAME .. "-loader.lua"
        local extension = package.config:sub(1, 1) == "\\" and ".dll" or ".so"
        local path = (find(own) or ""):sub(1, -#own - 1) .. NATIVE .. extension
        if not lfs.attributes(path) then
            return nil, "is missing:\n" .. path
        end
        local reason
        open, reason = package.loadlib(path, "luaopen_" .. NATIVE)
        if not open then
            return nil, "cannot be loaded:\n" .. tostring(reason)
        end
    end
    return checked(pcall(open))
end

---@return lwc.Module?
---@return string? problem
local function load_portable()
    if not find(PORTABLE .. ".lua") then
        return nil, ("is missing:\n%s.lua"):format(PORTABLE)
    end
    local is_loaded, module = pcall(require, PORTABLE)
    return checked(is_loaded, is_loaded and module or "cannot be loaded:\n" .. tostring(module))
end

---@param command string the format's command, for messages
---@return lwc.Module?
---@return string? problem
return function(command)
    local native, fault = load_native()
    if native then
        log.inform("The native module runs.")
        return native
    end
    local portable, problem = load_portable()
    if portable then
        log.inform("The portable module runs.")
        if fault then
            log.inform(("The native library %s."):format((fault:gsub("%c+", " "))))
        end
        return portable
    end
    local reinstall = "Install the package again; 'lwc doctor' shows what TeX finds"
    if IS_META then
        return nil, ("The portable module %s\nLuaMetaTeX can run no other.\n%s"):format(problem, reinstall)
    end
    local ways = ("runs only with\n    lwc %s FILE\nor with\n    %s --shell-escape FILE"):format(command, command)
    local other = "The native library " .. (fault or ways)
    return nil, ("The portable module %s\n%s\n%s"):format(problem, other, reinstall)
end
