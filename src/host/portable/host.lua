-- The Lua side of the portable module's binding. The imports in the Rust files beside this one name its fields.

---@type wasm.Memory
local memory = ...

local pcall, select, unpack, to_integer = pcall, select, table.unpack, math.tointeger
local read = memory.read

---A getter's first result if it has failed. quick.rs has it too.
local FAILED = math.mininteger + (1 << 32)

---The module's way to call one of its closures.
---@type fun(closure: integer, count: integer): integer
local invoke

---The message of the trap that has ended the module, once there is one.
---@type string?
local trap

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
    pcall = pcall,
    error = error,
    -- How a call without a result is made. While a rescue is written down, the module has another function here.
    perform = pcall,
    to_integer = to_integer,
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

---Texts by their length and address. Those among the module's constants are read only once.
---Lua hashes a number by its low bits, so those are the address.
---@type table<integer, string>
host.texts = setmetatable({}, {
    __index = function(texts, key)
        local address = key & 0xffffffff
        local text = read(address, key >> 32)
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

---An error's message as the native module would have it: with no place in this file.
---@param problem any
---@return string
local function message(problem)
    local _, text = pcall(tostring, problem)
    return (tostring(text):gsub("^[^\n]-portable%.lua\"?%]?:%d+: ", ""):gsub("^wasm%[%d+%]:%d+: ", ""))
end

---Puts an error's message in the first slot.
---@param problem any
function host.note(problem)
    if trap then
        error(trap, 0)
    end
    slots[1] = message(problem)
end

---@param is_done boolean
---@param ... any
---@return integer count of the results, or -1 as an i32
local function settle(is_done, ...)
    -- The callee may have called the module in its turn, and met a trap there.
    if is_done and not trap then
        return fill_slots(...)
    end
    host.note(...)
    return 0xffffffff
end

---@param perform fun(callee: function, ...): boolean, ... `pcall`, or what stands in for it
---@param callee function
---@param count integer
---@return integer
function host.call(perform, callee, count)
    return settle(perform(callee, unpack(slots, 1, count)))
end

---@param object table|userdata
local function get(object)
    slots[1] = object[slots[1]]
end

---@param object table|userdata
---@param key any
---@param value any
local function set(object, key, value)
    object[key] = value
end

---@param object table|userdata
---@return integer
function host.get(object)
    local is_done, problem = pcall(get, object)
    return is_done and 1 or settle(false, problem)
end

---@param perform fun(callee: function, ...): boolean, ...
---@param object table|userdata
---@return integer
function host.set(perform, object)
    return settle(perform(set, object, slots[1], slots[2]))
end

---Makes a getter safe to call without `pcall`. The engine's own, which are C functions, give whole numbers and raise no
---error. One that a document has written in Lua is made to do the same, and gives FAILED in the place of an error.
---@param getter function
---@return function
function host.tame(getter)
    if not pcall(string.dump, getter) then
        return getter
    end
    return function(...)
        local is_done, a, b, c, d, e = pcall(getter, ...)
        if is_done then
            return to_integer(a), to_integer(b), to_integer(c), to_integer(d), to_integer(e)
        end
        host.note(a)
        return FAILED, 0
    end
end

---Writes the second value of each of a loop's steps to memory, as far as there is room.
---@param iterator fun(state: integer, at?: integer): integer?, integer a getter
---@param state integer
---@param address integer
---@param room integer how many words fit there
---@return integer steps or -1 as an i32
function host.gather(iterator, state, address, room)
    local words, first = memory.words, address >> 2
    local index, beyond = first, first + room
    for at, value in iterator, state do
        if at == FAILED then
            return 0xffffffff
        elseif index < beyond then
            words[index] = value & 0xffffffff
        end
        index = index + 1
    end
    return index - first
end

---For each piece of work under way that must not be left half done, the calls that give TeX a sound state again.
---@type table[][]
local rescues = {}

---The rescue that is being written down. Half of one could do harm, so it does not count yet.
---@type table[]
local draft = {}

---@param ... any a function and its arguments
---@return boolean
local function write_down(...)
    draft[#draft + 1] = table.pack(...)
    return true
end

---@return function perform
function host.open_rescue()
    draft = {}
    return write_down
end

---@return function perform
function host.close_rescue()
    rescues[#rescues + 1] = draft
    return pcall
end

---The work has ended, so its rescue is not needed.
function host.drop_rescue()
    rescues[#rescues] = nil
end

---@type fun(problem: string)
local on_trap = error
---How many calls of the module are under way.
local depth = 0

---Ends the module for good. If this call came from within another, that one can reach nothing of Lua's any more, and
---fails in its turn. The outermost puts TeX in order.
---@param problem any
local function retire(problem)
    trap = trap or message(problem)
    for handle in pairs(held) do
        held[handle] = nil
    end
    if depth > 0 then
        return
    end
    for index = #rescues, 1, -1 do
        for _, call in ipairs(rescues[index]) do
            pcall(call[1], unpack(call, 2, call.n))
        end
    end
    on_trap(trap)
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

---A Lua function for one of Rust's closures. After a trap it does nothing, and has no result.
---@param closure integer
---@return function
function host.wrap(closure)
    local owner = setmetatable({ closure }, OWNER)
    return function(...)
        if trap then
            return
        end
        local given = fill_slots(...)
        depth = depth + 1
        local is_done, count = pcall(invoke, owner[1], given)
        depth = depth - 1
        if not is_done or trap then
            return retire(count)
        elseif count < 0 then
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
    invoke = exports.invoke
    -- Later versions of Lua let no finalizer speak to the collector.
    if _VERSION:find("5.3", 1, true) then
        pace_collector()
    end
    slots[1] = _ENV
    exports.open()
    local module = slots[1]
    ---@param handler fun(problem: string)
    function module.on_trap(handler)
        on_trap = handler
    end
    return module
end

return host
