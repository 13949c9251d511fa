-- Every message of the package, in the form that LaTeX gives its own, since editors and build tools read no other:
-- the text starts on the line of the heading, further lines start with our name in brackets, and an empty line follows.

local NAME = "lua-widow-control"
local IS_META = status.luatex_engine == "luametatex"

local LOG = IS_META and "logfile" or "log"
local TERMINAL = IS_META and "terminal" or "term"
local BOTH = IS_META and "terminal_and_logfile" or "term and log"

---TeX's usual `max_print_line`. Parsers take a line of just this length for one that TeX has cut, and join the next.
local USUAL_LIMIT = 79
local MARGIN = ("(%s)"):format(NAME)

local log = {}

---LuaTeX can crash on a write to its log after closing it.
local is_closed = false

---The most bytes that a line may have if TeX is not to cut it, which it does in the middle of a word.
---@return integer
local function widest_line()
    -- ConTeXt sets no limit that matters, and ends the run on any use of `kpse`.
    if resolvers then
        return math.maxinteger
    end
    local limit = math.tointeger(tonumber(kpse.var_value("max_print_line") or "")) or USUAL_LIMIT
    return math.max(limit, 60) - 1
end

---Divides a text after at most `room` bytes: at a space if it has one there, and else between two characters.
---@param text string
---@param room integer
---@return string first
---@return string rest
local function divide(text, room)
    if #text <= room then
        return text, ""
    end
    local words = text:sub(1, room + 1):match("^(.*%S) ")
    if words then
        return words, text:sub(#words + 2)
    end
    while room > 1 and text:find("^[\x80-\xBF]", room + 1) do
        room = room - 1
    end
    return text:sub(1, room), text:sub(room + 1)
end

---@param kind string "Info", "Warning" or "Error"
---@param text string with a line feed wherever a new line must begin
---@return string[]
local function lay_out(kind, text)
    local heading = ("Package %s %s: "):format(NAME, kind)
    -- TeX puts "! " before an error, and a full stop after it.
    local indent, ending = kind == "Error" and #heading + 2 or #heading, kind == "Error" and 1 or 0
    local margin = MARGIN .. (" "):rep(indent - #MARGIN)
    local lines, room = {}, widest_line() - indent - ending
    for paragraph in text:gmatch("[^\n]+") do
        local rest = paragraph:gsub("%c", " ")
        while rest ~= "" do
            local line
            line, rest = divide(rest, room)
            lines[#lines + 1] = (#lines == 0 and heading or margin) .. line
        end
    end
    return lines
end

---Does `work` with the line feed as TeX's `\newlinechar`. Plain has none, and a document may have chosen any other.
---@param work fun()
local function with_line_feeds(work)
    local own = tex.get("newlinechar")
    if own == 10 then
        return work()
    end
    tex.set("newlinechar", 10)
    work()
    tex.set("newlinechar", own)
end

---@param target string
---@param text string whole lines
local function write(target, text)
    if is_closed and target == LOG then
        return
    end
    with_line_feeds(function()
        (texio.writenl or texio.write_nl)(is_closed and TERMINAL or target, text)
    end)
end

---@param kind string
---@param text string
---@return string
local function block(kind, text)
    local lines = lay_out(kind, text)
    local last = lines[#lines] or ""
    -- Parsers count bytes or characters. One that joins the empty line to the last must still find another.
    local may_be_joined = #last >= USUAL_LIMIT and (utf8.len(last) or 0) <= USUAL_LIMIT
    return table.concat(lines, "\n") .. (may_be_joined and "\n\n\n" or "\n\n")
end

---@param text string whole sentences: texlab shows only what ends in a full stop
function log.warn(text)
    write(BOTH, "\n" .. block("Warning", text))
end

---@param text string
function log.inform(text)
    write(LOG, block("Info", text))
end

---A TeX error, from which the user can go on.
---@param text string without its last full stop, which TeX adds
---@param help string
function log.error(text, help)
    write(BOTH, "\n")
    with_line_feeds(function()
        tex.error(table.concat(lay_out("Error", text), "\n"), { help })
    end)
end

---A line in no such form.
---@param text string
---@param is_for_terminal boolean
function log.line(text, is_for_terminal)
    write(is_for_terminal and BOTH or LOG, text .. "\n")
end

---LuaTeX has closed the log, and only the terminal is left.
function log.close()
    is_closed = true
end

return log
