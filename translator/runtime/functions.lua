-- Compiles each of a module's functions when it is first called. A run calls few of them, and to compile them all takes
-- ten times as long as to read their text.

local functions = {}

local load, setmetatable = load, setmetatable

---A table whose array part has room for so many entries, though it has none yet.
---@param length integer
---@return table
local function with_room(length)
    return table.pack(table.unpack({}, 1, length))
end

---The table of a module's functions.
---@param sources (string|false)[] each an expression
---@param heading string declares the table itself and `locals` in each function's chunk, and ends in `return`
---@param locals any[] the values that are used most, and never replaced
---@param scope table the globals of all functions
---@return function[]
function functions.defer(sources, heading, locals, scope)
    return setmetatable(with_room(#sources), {
        __index = function(compiled, index)
            local chunk, problem = load(heading .. sources[index], "=wasm[" .. index .. "]", "t", scope)
            if not chunk then
                error(problem, 0)
            end
            compiled[index], sources[index] = chunk(compiled, table.unpack(locals)), false
            return compiled[index]
        end,
    })
end

---Some of those functions, by their places in the module's table. Any other place has nil.
---@param all function[]
---@param indices table<integer, integer>
---@return table<integer, function?>
function functions.pick(all, indices)
    return setmetatable({}, {
        __index = function(picked, place)
            local index = indices[place]
            local found = index and all[index]
            picked[place] = found
            return found
        end,
    })
end

return functions
