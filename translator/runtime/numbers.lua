-- The instructions on numbers for which Lua has no operator.

local numbers = {}

local pack, unpack = string.pack, string.unpack
local abs, fmod, sqrt, ult = math.abs, math.fmod, math.sqrt, math.ult

local SIGN = math.mininteger

function numbers.trap()
    error("an instruction that should be unreachable", 0)
end

---@param value integer
---@param width integer
---@return integer
function numbers.leading_zeros(value, width)
    local step = 32
    while step > 0 do
        if value >> step ~= 0 then
            value, width = value >> step, width - step
        end
        step = step >> 1
    end
    return width - value
end

---The place of each single bit.
local PLACES = {}
for place = 0, 63 do
    PLACES[1 << place] = place
end

---@param value integer
---@param width integer
---@return integer
function numbers.trailing_zeros(value, width)
    return PLACES[value & -value] or width
end

---@param value integer
---@return integer
function numbers.ones(value)
    local count = 0
    while value ~= 0 do
        count, value = count + 1, value & value - 1
    end
    return count
end

---@param value integer
---@param places integer
---@return integer
function numbers.shift_with_sign(value, places)
    return value < 0 and ~(~value >> places) or value >> places
end

---To the left. Bits beyond the width are left for the caller to clear.
---@param value integer
---@param places integer
---@param width integer
---@return integer
function numbers.rotate(value, places, width)
    return value << places | value >> width - places
end

---Rounds towards zero.
---@param a integer
---@param b integer
---@param least integer the least number of their width
---@return integer
function numbers.divide(a, b, least)
    if a >= 0 and b > 0 then
        return a // b
    elseif a == least and b == -1 then
        error("an overflow in a division", 0)
    end
    return (a - fmod(a, b)) // b
end

---@param a integer
---@param b integer
---@return number
function numbers.remainder(a, b)
    return fmod(a, b)
end

---@param a integer
---@param b integer
---@return integer
function numbers.divide_unsigned(a, b)
    if b < 0 then
        return ult(a, b) and 0 or 1
    elseif a >= 0 then
        return a // b
    end
    local quotient = (a >> 1) // b << 1
    return ult(a - quotient * b, b) and quotient or quotient + 1
end

---@param a integer
---@param b integer
---@return integer
function numbers.remainder_unsigned(a, b)
    return a - numbers.divide_unsigned(a, b) * b
end

---For the top twelve bits of a normal float, the worth of its last bit. Other floats have false.
---@type (number|false)[]
local UNITS = {}
for top = 1, 4095 do
    local exponent = top & 2047
    UNITS[top] = exponent > 0 and exponent < 2047 and (top < 2048 and 1 or -1) * 2.0 ^ (exponent - 1075)
end

---The f64 with these two words.
---@param low integer
---@param high integer
---@return number
function numbers.real(low, high)
    local unit = UNITS[high >> 20]
    if unit then
        return ((high & 0xfffff | 0x100000) << 32 | low) * unit
    elseif high | low == 0 then
        return 0.0
    end
    return (unpack("<d", pack("<I4I4", low, high)))
end

local real = numbers.real

---@param bits integer
---@return number
function numbers.from_bits(bits)
    return real(bits & 0xffffffff, bits >> 32)
end

---@param x number
---@return integer
function numbers.bits(x)
    if x == 0 then
        return 1 / x > 0 and 0 or SIGN
    end
    return (unpack("<i8", pack("<d", x)))
end

---@param bits integer
---@return number
function numbers.from_single(bits)
    return (unpack("<f", pack("<I4", bits)))
end

---@param x number
---@return integer
function numbers.to_single(x)
    return (unpack("<I4", pack("<f", x)))
end

---@param value integer
---@return number
function numbers.from_unsigned(value)
    return value >= 0 and value + 0.0 or (value >> 1 | value & 1) * 2.0
end

---An f64 that rounds to the same f32 as the integer does. Its last bit tells whether any were cut off.
---@param value integer
---@return number
function numbers.unsigned_for_single(value)
    if value >> 53 == 0 then
        return value + 0.0
    end
    return (value >> 11 | (value & 2047 ~= 0 and 1 or 0)) * 2048.0
end

---@param value integer
---@return number
function numbers.for_single(value)
    return value < 0 and -numbers.unsigned_for_single(-value) or numbers.unsigned_for_single(value)
end

---@param x number
---@return number
function numbers.magnitude(x)
    return abs(x)
end

---@param x number
---@return number
function numbers.root(x)
    return sqrt(x)
end

---@param x number
---@return number
function numbers.truncate(x)
    return x < 0 and -(-x // 1) or x // 1
end

---@param x number
---@param sign number
---@return number
function numbers.copy_sign(x, sign)
    return (sign < 0 or not (sign > 0) and numbers.bits(sign) < 0) and -abs(x) or abs(x) -- luacheck: ignore 581
end

---Halves go to the even neighbour.
---@param x number
---@return number
function numbers.nearest(x)
    return abs(x) < 2 ^ 52 and numbers.copy_sign(abs(x) + 2 ^ 52 - 2 ^ 52, x) or x + 0.0
end

---@param a number
---@param b number
---@return number
function numbers.minimum(a, b)
    -- Equal numbers can be zeros of either sign, and unordered ones add up to a NaN.
    return a < b and a or b < a and b or a == b and (1 / a < 0 and a or b) or a + b
end

---@param a number
---@param b number
---@return number
function numbers.maximum(a, b)
    return a > b and a or b > a and b or a == b and (1 / a > 0 and a or b) or a + b
end

---The integer part of a float, if it lies within the limits.
---@param x number
---@param least integer
---@param most integer -1 stands for the largest unsigned i64
---@return integer?
local function integer_part(x, least, most)
    x = x < 0 and -(-x // 1) or x // 1
    if x >= least and x <= (most < 0 and ~SIGN or most) then
        return x | 0
    elseif most < 0 and x > 0 and x < 2 ^ 64 then
        return x - 2 ^ 64 | 0
    end
    return nil
end

---@param x number
---@param least integer
---@param most integer
---@return integer
function numbers.to_integer(x, least, most)
    return integer_part(x, least, most) or error("a float that no integer can hold", 0)
end

---@param x number
---@param least integer
---@param most integer
---@return integer
function numbers.saturate(x, least, most)
    return integer_part(x, least, most) or x < 0 and least or x > 0 and most or 0
end

return numbers
