-- The commands of a comparison. Each prints one line, except `open`.
-- luacheck: allow defined top, ignore 131

local chunk, exports, linear

function double(bits)
    return (string.unpack("<d", string.pack("<i8", bits)))
end

local function show(kinds, ...)
    assert(select("#", ...) == #kinds, "the number of results is wrong")
    local texts = {}
    for index, value in ipairs { ... } do
        local kind = kinds:sub(index, index)
        assert(math.type(value) == (kind == "d" and "float" or "integer"), "the type of a result is wrong")
        if value ~= value or kind == "f" and value & 0x7fffffff > 0x7f800000 then
            texts[index] = "nan"
        else
            texts[index] = kind == "d" and string.unpack("<i8", string.pack("<d", value)) or value
        end
    end
    print(table.concat(texts, " "))
end

local TRAPS = {
    "beyond the end of memory", "should be unreachable", "overflow in a division", "no integer can hold",
    "attempt to perform 'n", "divide by zero", "%(zero%)", "attempt to call a nil value %(field '%?'%)",
}

-- A fault of the translation must not pass for a trap.
local function trap(problem)
    for _, pattern in ipairs(TRAPS) do
        if problem:find(pattern) then
            return print("trap")
        end
    end
    print(problem)
end

function open(source)
    chunk = assert(load(source))
    -- The chunk itself compiles only the functions that are called.
    for code in source:gmatch("%[==%[(.-)%]==%]") do
        assert(load("return " .. code))
    end
end

function start()
    local is_done, result = pcall(chunk)
    if not is_done then
        return trap(result)
    end
    exports, linear = table.unpack(result)
    print("started")
end

local function report(kinds, is_done, ...)
    if is_done then
        show(kinds, ...)
    else
        trap(...)
    end
end

function call(name, kinds, ...)
    report(kinds, pcall(exports[name], ...))
end

function global(name, kind)
    show(kind, exports[name]())
end

function memory()
    local hash, words = 0, linear.words
    for index = 0, linear.size() * 16384 - 1 do
        hash = hash * 1000003 + words[index]
    end
    print(("%d %d"):format(linear.size(), hash))
end
