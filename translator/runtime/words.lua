-- The table of a memory's 32-bit words, from index 0.
--
-- An entry takes 16 bytes or more, so only the start of the memory and the blocks that were used last are in the table.
-- The other blocks are strings. A word that the table lacks brings its block in, or is the trap for a bad address.

---@class wasm.Words
---@field table table<integer, integer>
---@field BLOCK integer
---@field FAR integer
local words = {}

local pack, unpack, spread, move = string.pack, string.unpack, table.unpack, table.move

---How many words always stay. A power of two fills the table's array part.
local NEAR = 1 << 19
---A block has 2 ^ BITS words.
local BITS = 6
local LENGTH = 1 << BITS
---How many blocks are in the table at most. They fill its hash part to five eighths, so that is seldom rebuilt.
local resident = 5 << 13 - BITS
---Beside a memory of so many words, four times as many are cheap.
local VAST, MOST_RESIDENT = 1 << 24, 4 * resident

local FORMAT = "<" .. ("I4"):rep(LENGTH)
local ZEROS = ("\0"):rep(4 * LENGTH)
local NOTHING = {}

local cells, size = {}, 0
words.table = cells

---The blocks that are not in the table, counted from the first that may be. One that is missing is all zeros.
---@type table<integer, string|false>
local stored = {}
---The first words of the blocks that are in the table, and the place of the oldest in this ring.
---@type integer[]
local ring, oldest = {}, 1

local MISSING = {}

function words.out_of_bounds()
    error("an access beyond the end of memory", 0)
end

---@param first integer
---@return integer
local function number(first)
    return (first - NEAR >> BITS) + 1
end

---@param index integer
local function bring_in(index)
    if index < NEAR or index >= size then
        words.out_of_bounds()
    end
    local first, leaving = index & -LENGTH, ring[oldest]
    if leaving then
        stored[number(leaving)] = pack(FORMAT, spread(cells, leaving, leaving + LENGTH - 1))
        move(NOTHING, 1, LENGTH, leaving, cells)
    end
    local bytes, position = stored[number(first)] or ZEROS, 1
    stored[number(first)] = false
    setmetatable(cells, nil)
    for at = first, first + LENGTH - 1, 8 do
        cells[at], cells[at + 1], cells[at + 2], cells[at + 3], cells[at + 4], cells[at + 5], cells[at + 6],
            cells[at + 7], position = unpack("<I4I4I4I4I4I4I4I4", bytes, position)
    end
    setmetatable(cells, MISSING)
    ring[oldest], oldest = first, oldest % resident + 1
end

function MISSING.__index(_, index)
    bring_in(index)
    return cells[index]
end

function MISSING.__newindex(_, index, value)
    bring_in(index)
    cells[index] = value
end

setmetatable(cells, MISSING)

---The bytes in a block, and the address of the first block that may be a string.
words.BLOCK, words.FAR = 4 * LENGTH, 4 * NEAR

---The bytes of the block at this address, unless it is in the table.
---@param address integer
---@return string?
function words.packed(address)
    if address < words.FAR then
        return nil
    end
    local bytes = stored[number(address >> 2)]
    return bytes == nil and ZEROS or bytes or nil
end

---Gives new bytes to a block that is `packed`.
---@param address integer
---@param bytes string
function words.repack(address, bytes)
    stored[number(address >> 2)] = bytes
end

---About how many bytes of Lua's memory the words take.
---@return integer
function words.footprint()
    local far = math.max(size - NEAR, 0)
    return 16 * math.min(size, NEAR) + 64 * LENGTH * #ring + far * 4 + far // LENGTH * 48
end

---Adds zeros, up to this many words in all. It is a multiple of a block's length.
---@param count integer
function words.extend(count)
    setmetatable(cells, nil)
    for index = size, math.min(count, NEAR) - 1 do
        cells[index] = 0
    end
    setmetatable(cells, MISSING)
    size, resident = count, count < VAST and resident or MOST_RESIDENT
end

return words
