-- A filter for pandoc, which turns one of the users' pages into a chapter of docs/manual.tex. The metadata name that
-- `page`, and all the `pages` of the manual.

---@type any
local pandoc = rawget(_G, "pandoc")

---In characters of the typewriter face: the measure, and the space between two columns.
local MEASURE, GUTTER = 90, 3
local LEVELS = { "chapter", "section", "subsection" }

---@param text string
---@return any inline
local function tex(text)
    return pandoc.RawInline("latex", text)
end

---@param before string
---@param inlines any[]
---@param after string
---@return any[]
local function around(before, inlines, after)
    local list = pandoc.List({ tex(before) })
    list:extend(inlines)
    list:insert(tex(after))
    return list
end

---Every sign stands for itself, and a line may end after some.
---@param text string
---@return string
local function verbatim(text)
    return (text:gsub("[%p ]", function(sign)
        local before, after = sign == "{" and "\\penalty500 " or "", sign:find("[/,=_]") and "\\penalty100 " or ""
        return sign == " " and "\\ " or ("%s\\symbol{%d}%s"):format(before, sign:byte(), after)
    end))
end

---@param block any
---@return any
local function example(block)
    local lines = {}
    for line in (block.text .. "\n"):gmatch("(.-)\n") do
        lines[#lines + 1] = "\\strut " .. verbatim(line)
    end
    return pandoc.RawBlock("latex", "\\begin{example}\n" .. table.concat(lines, "\\par\n") .. "\n\\end{example}")
end

---Each column's share of the measure: enough for its longest word, and the rest by the length of its cells.
---@param rows any[][]
---@return number[]
local function widths(rows)
    local least, wanted, room, all_wanted = {}, {}, MEASURE, 0
    for column = 1, #(rows[1] or {}) do
        local word, length = 0, 0.0
        for _, row in ipairs(rows) do
            local text = pandoc.utils.stringify(row[column])
            length = length + #text / #rows
            for part in text:gmatch("[^ /,=_{]+") do
                word = math.max(word, #part + 1)
            end
        end
        least[column], wanted[column] = word + GUTTER, math.max(length - word, 1)
        room, all_wanted = room - least[column], all_wanted + wanted[column]
    end
    local shares = {}
    for column, width in ipairs(least) do
        shares[column] = (width + room * wanted[column] / all_wanted) / MEASURE
    end
    return shares
end

---@param block any
---@return any
local function longtable(block)
    local simple = pandoc.utils.to_simple_table(block)
    local rows, columns = { simple.headers, table.unpack(simple.rows) }, {}
    for column, width in ipairs(widths(rows)) do
        columns[column] = ("L{%.3f}"):format(width - 0.001)
    end
    local inlines = pandoc.List()
    for number, row in ipairs(rows) do
        for column, cell in ipairs(row) do
            inlines:extend(around(column > 1 and " & " or "", pandoc.utils.blocks_to_inlines(cell), ""))
        end
        inlines:insert(tex(number == 1 and " \\\\\n\\midrule\\endhead\n" or " \\\\\n"))
    end
    local head = ("{\\small\\begin{longtable}{%s}\n\\toprule\n"):format(table.concat(columns))
    return pandoc.Plain(around(head, inlines, "\\bottomrule\n\\end{longtable}}"))
end

---The README's list of pages gives way to the contents.
---@param blocks any[]
---@return any[]
local function without_list_of_pages(blocks)
    local kept, is_list = {}, false
    for _, block in ipairs(blocks) do
        if block.t == "Header" then
            is_list = block.identifier == "manual"
        end
        kept[#kept + 1] = not is_list and block or nil
    end
    return kept
end

---@param document any
---@return any
local function chapter(document)
    local page = pandoc.utils.stringify(document.meta.page)
    local pages = " " .. pandoc.utils.stringify(document.meta.pages) .. " "
    local body = pandoc.Div(without_list_of_pages(document.blocks))
    body = pandoc.walk_block(body, { Table = longtable, CodeBlock = example })
    body = pandoc.walk_block(body, {
        Code = function(code)
            return tex("\\texttt{" .. verbatim(code.text) .. "}")
        end,
        Image = function(image)
            return tex("\\includegraphics[width=\\linewidth]{" .. image.src .. "}")
        end,
        -- A link to anything outside the manual keeps only its words.
        Link = function(link)
            local file, anchor = link.target:match("^([^#]*)#?(.*)$")
            local name = file == "" and page or file:match("([%w-]+)%.md$")
            local is_inside = name and pages:find(" " .. name .. " ", 1, true)
            return is_inside and around(("\\hyperref[%s:%s]{"):format(name, anchor), link.content, "}") or link.content
        end,
        Header = function(header)
            local label = ("}\\label{%s:%s}"):format(page, header.level == 1 and "" or header.identifier)
            local title = pandoc.utils.stringify(header.content):gsub("\\", "\\textbackslash ")
            local start = ("\\%s[%s]{"):format(LEVELS[header.level], title)
            return pandoc.Para(around(start, header.content, label))
        end,
    })
    return pandoc.Pandoc(body.content)
end

return { { Pandoc = chapter } }
