-- The Lua side of the portable module's binding. The imports in the Rust files beside this one name its fields.

---@type wasm.Memory
local memory = ...

local pcall, select, unpack = pcall, select, table.unpack
local read = memory.read

-- The module's exported functions.
---@type fun(closure: integer, count: integer): integer
local invoke
---@type fun(work: integer)
local attempt

---Values on their way between Rust and Lua.
---@type any[]
local slots = {}

---The objects that Rust holds, by handle. A free handle has the next free one, or 0.
---@type any[]
local held, free = {}, 0

local host = {
    slots = slots,
    held = held,
    write = memory.write,
    type = type,
    number_type = math.type,
    rawequal = rawequal,
    kinds = {
        ["nil"] = 1, boolean = 2, integer = 3, float = 4, string = 5, table = 6, ["function"] = 7, userdata = 8,
        thread = 9,
    },
}

---@param object any
---@return integer handle
function host.hold(object)
    local handle = free
    if handle == 0 then
        handle = #held + 1
    else
        free = held[handle]
    end
    held[handle] = object
    return handle
end

---@param handle integer
function host.release(handle)
    held[handle], free = free, handle
end

local first_constant, beyond_constants = 0, 0

---Texts by their address and length. Those among the module's constants are read only once.
---@type table<integer, string>
host.texts = setmetatable({}, {
    __index = function(texts, key)
        local address = key >> 32
        local text = read(address, key & 0xffffffff)
        if address >= first_constant and address < beyond_constants then
            texts[key] = text
        end
        return text
    end,
})

---@param first integer
---@param beyond integer
function host.keep_texts(first, beyond)
    first_constant, beyond_constants = first, beyond
end

---@param ... any
---@return integer count
local function fill_slots(...)
    local count = select("#", ...)
    slots[1], slots[2], slots[3] = ...
    if count > 3 then
        table.move({ ... }, 4, count, 4, slots)
    end
    return count
end

---Puts an error's message in the first slot, as the native module would have it: with no place in this file.
---@param problem any
local function note(problem)
    local _, text = pcall(tostring, problem)
    slots[1] = tostring(text):gsub("^[^\n]-portable%.lua\"?%]?:%d+: ", "")
end

---@param is_done boolean
---@param ... any
---@return integer count of the results, or -1 as an i32
local function settle(is_done, ...)
    if is_done then
        return fill_slots(...)
    end
    note(...)
    return 0xffffffff
end

---@param callee function
---@param count integer
---@return integer
function host.call(callee, count)
    return settle(pcall(callee, unpack(slots, 1, count)))
end

---@param object table|userdata
local function get(object)
    slots[1] = object[slots[1]]
end

---@param object table|userdata
local function set(object)
    object[slots[1]] = slots[2]
end

---@param object table|userdata
---@return integer
function host.get(object)
    local is_done, problem = pcall(get, object)
    return is_done and 1 or settle(false, problem)
end

---@param object table|userdata
---@return integer
function host.set(object)
    return settle(pcall(set, object))
end

---Writes the second value of each of a loop's steps to memory, as far as there is room.
---@param iterator fun(state: integer, at?: integer): integer?, integer
---@param state integer
---@param address integer
---@param room integer how many words fit there
---@return integer steps
function host.gather(iterator, state, address, room)
    local words, first = memory.words, address >> 2
    local index, beyond = first, first + room
    for _, value in iterator, state do
        if index < beyond then
            words[index] = value & 0xffffffff
        end
        index = index + 1
    end
    return index - first
end

---@param work integer
---@return integer is_done
function host.protect(work)
    local is_done, problem = pcall(attempt, work)
    if is_done then
        return 1
    end
    note(problem)
    return 0
end

---The closures whose Lua functions have been collected.
---@type integer[]
local garbage = {}
local OWNER = {
    __gc = function(owner)
        garbage[#garbage + 1] = owner[1]
    end,
}

---@return integer closure or 0
function host.take_garbage()
    return table.remove(garbage) or 0
end

---A Lua function for one of Rust's closures.
---@param closure integer
---@return function
function host.wrap(closure)
    local owner = setmetatable({ closure }, OWNER)
    return function(...)
        local count = invoke(owner[1], fill_slots(...))
        if count < 0 then
            error(slots[1], 0)
        end
        return unpack(slots, 1, count)
    end
end

---About how many bytes the module's functions take.
local CODE = 7 << 20

---Lua lets garbage grow to a multiple of what is in use, which would triple our share of its memory. After each
---collection this brings the next one forward, so that our share takes the place of garbage. Settings that others make
---are taken as the new base.
local function pace_collector()
    local pause, speed, our_pause, our_speed
    local PACER = {}
    function PACER.__gc()
        local last_pause, last_speed = collectgarbage("setpause", 200), collectgarbage("setstepmul", 200)
        pause = last_pause == our_pause and pause or last_pause
        speed = last_speed == our_speed and speed or last_speed
        local share = (CODE + memory.footprint()) / (1024 * collectgarbage("count"))
        local scale = math.max(1 - 3 * share, 0.1)
        our_pause, our_speed = math.floor(100 + (pause - 100) * scale), math.floor(speed / scale)
        collectgarbage("setpause", our_pause)
        collectgarbage("setstepmul", our_speed)
        setmetatable({}, PACER)
    end
    setmetatable({}, PACER)
end

---@param exports table<string, function>
---@return table module
function host.start(exports)
    invoke, attempt = exports.invoke, exports.attempt
    -- Later versions of Lua let no finalizer speak to the collector.
    if _VERSION:find("5.3", 1, true) then
        pace_collector()
    end
    slots[1] = _ENV
    exports.open()
    return slots[1]
end

return host
