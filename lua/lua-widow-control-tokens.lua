-- All that the package hands to TeX, and the macros that it reads from TeX.
--
-- A page can end anywhere, as in the middle of a verbatim text, where braces are ordinary characters and even letters
-- may be active. So TeX gets finished tokens, and never a string to read under the category codes of the moment.

local tokens = {}

local BEGIN_GROUP, END_GROUP, PARAMETER = token.create(123, 1), token.create(125, 2), token.create(35, 6)
---In the place of a table of category codes: a space is a space, and everything else an ordinary character.
local VERBATIM = -2
local OTHER = 12
---The categories that a character can have among the delimiters of a macro's parameters.
local DELIMITERS = { [3] = true, [4] = true, [7] = true, [8] = true, [11] = true, [13] = true }

---Puts a control sequence in the input, with these texts as its arguments in braces.
---@param name string
---@param ... string|integer
function tokens.command(name, ...)
    tex.sprint(token.create(name))
    for _, argument in ipairs { ... } do
        tex.sprint(BEGIN_GROUP)
        tex.sprint(VERBATIM, tostring(argument))
        tex.sprint(END_GROUP)
    end
end

---Answers `\ifodd`.
---@param is_true any
function tokens.answer(is_true)
    tex.sprint(VERBATIM, is_true and "1 " or "0 ")
end

---Has TeX carry out these commands now.
---@param list userdata[]
function tokens.run(list)
    (tex.runlocal or tex.runtoks)(function()
        (token.putnext or token.put_next)(list)
    end)
end

---Appends an assignment to one of the primitives that src/engine/tex/mod.rs has given names of our own.
---@param list userdata[]
---@param primitive string
---@param value string
local function add_assignment(list, primitive, value)
    list[#list + 1] = token.create("lwc@primitive@" .. primitive)
    for _, code in utf8.codes(value) do
        list[#list + 1] = token.create(code, code == 32 and 10 or OTHER)
    end
    list[#list + 1] = token.create("lwc@primitive@relax")
end

---Has TeX make such an assignment now, and globally.
---@param primitive string
---@param value string
function tokens.assign(primitive, value)
    local list = { token.create("lwc@primitive@global") }
    add_assignment(list, primitive, value)
    tokens.run(list)
end

---Has TeX set these sums of the page builder now. All but the penalties are lengths.
---@param totals table<string, integer>
function tokens.set_totals(totals)
    local list = {}
    for name, total in pairs(totals) do
        add_assignment(list, name, name == "insertpenalties" and tostring(total) or total .. "sp")
    end
    tokens.run(list)
end

---Has one of TeX's scanners read a value from these tokens, and leaves none of them in the input.
---@param scanner function
---@param list userdata[] it ends with a token that no scanner takes or expands, and that stands nowhere else in it
---@return any value
---@return boolean is_whole whether the scanner has left only spaces and `\relax`
function tokens.read(scanner, list)
    (token.putnext or token.put_next)(list)
    local is_done, value = pcall(scanner)
    local take, last, is_whole = token.scannext or token.get_next, list[#list].tok, true
    local left = take()
    while left.tok ~= last do
        is_whole = is_whole and (left.cmdname == "relax" or left.cmdname == "spacer")
        left = take()
    end
    if not is_done then
        error(value, 0)
    end
    return value, is_whole
end

---What `show` makes of a name, with a backslash before each control sequence whatever `\escapechar` is.
---@param show fun(name: string): string?
---@param name string
---@return string
local function spelt(show, name)
    local own = tex.get("escapechar")
    if own == 92 then
        return show(name) or ""
    end
    tex.set("escapechar", 92)
    local text = show(name)
    tex.set("escapechar", own)
    return text or ""
end

---A macro's replacement text, or an empty one if there is no such macro.
---@param name string
---@return string
function tokens.body(name)
    return spelt(token.get_macro, name)
end

---A macro's parameter text, such as `[#1]#2`, or nothing if there is no such macro.
---@param name string
---@return string?
function tokens.parameters(name)
    local is_macro = token.is_defined(name) and token.create(name).cmdname:find("call$")
    return is_macro and spelt(token.get_meaning, name):match("^(.-)%->") or nil
end

---A delimiter is the author's and not ours. TeX does not tell its category, so it gets the one that it has in the
---document, as it will where the macro is used.
---@param character string
---@return userdata
local function delimiter(character)
    local code = utf8.codepoint(character)
    local category = tex.getcatcode(code)
    return token.create(code, character == " " and 10 or DELIMITERS[category] and category or OTHER)
end

---Puts a parameter text in the input: as it stands, or with each parameter in braces to pass the arguments on.
---@param text string
---@param is_call boolean
local function put_parameters(text, is_call)
    while text ~= "" do
        local number = text:match("^#(%d)")
        -- TeX spells a control word with a space after it, and a control symbol without.
        local name, space = text:match("^\\([%a@_:!?\x80-\xFF]+)( )")
        name = name or text:match("^\\(" .. utf8.charpattern .. ")")
        local length
        if number then
            local digit = token.create(number:byte(), OTHER)
            tex.sprint(is_call and { BEGIN_GROUP, PARAMETER, digit, END_GROUP } or { PARAMETER, digit })
            length = 2
        elseif name then
            tokens.command(name)
            length = #name + (space and 2 or 1)
        else
            local character = text:match(utf8.charpattern) or text
            tex.sprint(character == "#" and PARAMETER or delimiter(character))
            length = #character
        end
        text = text:sub(length + 1)
    end
end

---Makes a macro run two others before and after its own work, which it keeps under the name `saved`.
---@param name string
---@param parameters string
---@param names { saved: string, before: string, after: string }
function tokens.surround(name, parameters, names)
    -- Lua can make a token only of a name that TeX knows.
    token.set_macro(names.saved, "", "global")
    for _, command in ipairs { "global", "let", names.saved, name, "protected", "long", "gdef", name } do
        tokens.command(command)
    end
    put_parameters(parameters, false)
    tex.sprint(BEGIN_GROUP)
    tokens.command(names.before)
    tokens.command(names.saved)
    put_parameters(parameters, true)
    tokens.command(names.after)
    tex.sprint(END_GROUP)
end

return tokens
