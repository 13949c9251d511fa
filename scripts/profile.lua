-- Counts the Lua instructions of each Rust function in the portable module, and lists the dearest in the log.
-- docs/portable.md says how to use it.

---One instruction in so many is looked at. A prime number falls into step with no loop.
local STEP = 2003
local LISTED = 60

---@type function
local set_hook = (debug or {}).sethook or error("The profile needs Lua's debug library: run TeX with --luadebug")

---@return string[] names of the module's functions, by their indices
local function function_names()
    local file = assert(io.open(kpse.find_file("lua-widow-control-portable.lua", "lua")))
    local names = {}
    for name in file:read("a"):gmatch("\n%-%- ([^\n]*)\n%[==%[") do
        names[#names + 1] = name:gsub("lua_widow_control::", "")
    end
    file:close()
    return names
end

---Samples by a function's index. The library functions and the Lua that it calls count as its own.
---@type table<integer, integer>, table<integer, integer>
local own, with_callees = {}, {}
local total = 0

local function sample()
    ---@type table<integer, boolean>
    local seen = {}
    for level = 2, math.maxinteger do
        local frame = debug.getinfo(level, "S")
        if not frame then
            -- Lua has counted this function's instructions too, so the count starts again.
            return set_hook(sample, "", STEP)
        end
        local index = tonumber(frame.source:match("^=wasm%[(%d+)%]$")) --[[@as integer?]]
        if index and not next(seen) then
            own[index], total = (own[index] or 0) + 1, total + 1
        end
        if index and not seen[index] then
            seen[index], with_callees[index] = true, (with_callees[index] or 0) + 1
        end
    end
end

local function report()
    set_hook()
    local names, indices = function_names(), {}
    for index in pairs(with_callees) do
        indices[#indices + 1] = index
    end
    table.sort(indices, function(a, b)
        return with_callees[a] > with_callees[b]
    end)
    local million = STEP / 1e6
    local heading = "Millions of Lua instructions, with callees and without; %.1f in all"
    texio.write_nl("log", heading:format(total * million))
    for rank = 1, math.min(#indices, LISTED) do
        local index = indices[rank] --[[@as integer]]
        local all, alone = with_callees[index] * million, (own[index] or 0) * million
        texio.write_nl("log", ("%8.1f %8.1f  %s"):format(all, alone, names[index]))
    end
end

set_hook(sample, "", STEP)
luatexbase.add_to_callback("finish_pdffile", report, "profile")
