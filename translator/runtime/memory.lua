-- The operations on a WebAssembly memory. One that traps has written nothing.

---@type wasm.Words
local storage = ...

---@class wasm.Memory
---@field words table<integer, integer>
---@field footprint fun(): integer
local memory = {}

local pack, unpack, byte, sub = string.pack, string.unpack, string.byte, string.sub
local move, concat = table.move, table.concat
---@type fun(list: table<integer, integer>, first: integer, last: integer): integer...
local spread = table.unpack

local WORD = 0xffffffff
local PAGE = 65536

local words, out_of_bounds = storage.table, storage.out_of_bounds
local BLOCK, FAR, packed = storage.BLOCK, storage.FAR, storage.packed
---A long copy is made through strings, a piece at a time, if it may meet blocks that are not in the table.
local LONG, PIECE = 4 * BLOCK, 256 * BLOCK
local pages, most_pages = 0, 0
memory.words, memory.footprint = words, storage.footprint

---@return integer
function memory.size()
    return pages
end

---@param more integer
---@return integer pages how many there were, or -1 as an i32
function memory.grow(more)
    local old = pages
    if old + more > most_pages then
        return WORD
    end
    storage.extend((old + more) * PAGE // 4)
    pages = old + more
    return old
end

---@param initial integer
---@param most integer
function memory.reserve(initial, most)
    most_pages = most
    memory.grow(initial)
end

---@param address integer
---@return integer
local function load1(address)
    return words[address >> 2] >> (address << 3 & 24) & 255
end

---@param address integer
---@param value integer
local function store1(address, value)
    local index, shift = address >> 2, address << 3 & 24
    words[index] = words[index] & ~(255 << shift) | value << shift
end

---@param address integer
---@return integer
function memory.load2(address)
    return load1(address) | load1(address + 1) << 8
end

---@param address integer
---@return integer
function memory.load4(address)
    local index, shift = address >> 2, address << 3 & 24
    if shift == 0 then
        return words[index]
    end
    return (words[index] | words[index + 1] << 32) >> shift & WORD
end

---@param address integer
---@return integer
function memory.load8(address)
    local index, shift = address >> 2, address << 3 & 24
    local value = words[index] | words[index + 1] << 32
    if shift == 0 then
        return value
    end
    return value >> shift | words[index + 2] << 64 - shift
end

---@param address integer
---@param value integer
function memory.store2(address, value)
    local _ = words[address >> 2]
    store1(address + 1, value >> 8)
    store1(address, value & 255)
end

---@param address integer
---@param value integer
function memory.store4(address, value)
    local index, shift = address >> 2, address << 3 & 24
    if shift == 0 then
        words[index] = value
        return
    end
    local both = (words[index] | words[index + 1] << 32) & ~(WORD << shift) | value << shift
    words[index], words[index + 1] = both & WORD, both >> 32
end

---@param address integer
---@param value integer
function memory.store8(address, value)
    local index, shift = address >> 2, address << 3 & 24
    local kept = (1 << shift) - 1
    local first = words[index] & kept | value << shift & WORD
    if shift > 0 then
        words[index + 2] = words[index + 2] & ~kept | value >> 64 - shift
    end
    words[index + 1] = value >> 32 - shift & WORD
    words[index] = first
end

local load4, store4 = memory.load4, memory.store4

---@param to integer
---@param from integer
---@param length integer
function memory.copy(to, from, length)
    local limit = pages * PAGE - length
    if to > limit or from > limit then
        out_of_bounds()
    elseif length >= LONG and (to >= FAR or from >= FAR) and math.abs(to - from) >= length then
        for offset = 0, length - 1, PIECE do
            memory.write(to + offset, memory.read(from + offset, math.min(PIECE, length - offset)))
        end
        return
    elseif (to | from | length) & 3 == 0 then
        from = from >> 2
        move(words, from, from + (length >> 2) - 1, to >> 2)
        return
    end
    if to <= from or to >= from + length then
        while to & 3 ~= 0 and length > 0 do
            store1(to, load1(from))
            to, from, length = to + 1, from + 1, length - 1
        end
        local first, shift, count = from >> 2, from << 3 & 24, length >> 2
        if shift == 0 then
            move(words, first, first + count - 1, to >> 2)
        elseif count > 0 then
            local distance, low = first + 1 - (to >> 2), words[first]
            for index = to >> 2, (to >> 2) + count - 1 do
                local high = words[index + distance]
                words[index], low = (low | high << 32) >> shift & WORD, high
            end
        end
        for offset = length & ~3, length - 1 do
            store1(to + offset, load1(from + offset))
        end
    else
        local whole = length & ~3
        for offset = length - 1, whole, -1 do
            store1(to + offset, load1(from + offset))
        end
        for offset = whole - 4, 0, -4 do
            store4(to + offset, load4(from + offset))
        end
    end
end

---@param first integer
---@param value integer
---@param length integer
function memory.fill(first, value, length)
    local beyond = first + length
    if beyond > pages * PAGE then
        out_of_bounds()
    end
    value = value & 255
    while first < beyond and first & 3 ~= 0 do
        store1(first, value)
        first = first + 1
    end
    while first < beyond and beyond & 3 ~= 0 do
        beyond = beyond - 1
        store1(beyond, value)
    end
    value = value * 0x01010101
    for index = first >> 2, (beyond >> 2) - 1 do
        words[index] = value
    end
end

---@param address integer
---@param text string
local function write_words(address, text)
    local length, done = #text, 0
    if address & 3 == 0 then
        done = length & ~15
        for index = address >> 2, (address + done >> 2) - 1, 4 do
            words[index], words[index + 1], words[index + 2], words[index + 3] =
                unpack("<I4I4I4I4", text, 4 * index - address + 1)
        end
    end
    for offset = done, length - 4, 4 do
        store4(address + offset, (unpack("<I4", text, offset + 1)))
    end
    for offset = length & ~3, length - 1 do
        store1(address + offset, byte(text, offset + 1))
    end
end

---A whole block that is not in the table is replaced as a string, and stays out.
---@param address integer
---@param text string
function memory.write(address, text)
    local beyond = address + #text
    if beyond > pages * PAGE then
        out_of_bounds()
    elseif #text < BLOCK then
        return write_words(address, text)
    end
    for block = address & -BLOCK, beyond - 1, BLOCK do
        local start = math.max(block, address)
        local piece = sub(text, start - address + 1, block + BLOCK - address)
        if #piece == BLOCK and packed(block) then
            storage.repack(block, piece)
        else
            write_words(start, piece)
        end
    end
end

---The formats for so many words. No more than a block's are packed at once.
---@type string[]
local FORMATS = {}
for count = 1, BLOCK // 4 do
    FORMATS[count] = "<" .. ("I4"):rep(count)
end

---@param address integer
---@param length integer
---@return string
function memory.read(address, length)
    if length == 0 then
        return ""
    end
    local beyond, parts = address + length, {}
    if beyond > pages * PAGE then
        out_of_bounds()
    end
    for block = address & -BLOCK, beyond - 1, BLOCK do
        local first, last = math.max(block, address) >> 2, math.min(block + BLOCK, beyond) - 1 >> 2
        local format = FORMATS[last - first + 1] --[[@as string]]
        parts[#parts + 1] = format == FORMATS[#FORMATS] and packed(block) or pack(format, spread(words, first, last))
    end
    local skipped = address & 3
    return sub(concat(parts), skipped + 1, skipped + length)
end

return memory
