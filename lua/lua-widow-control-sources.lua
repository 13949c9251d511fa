-- Tells one state of a document's source from another, so that the plan can tell an edit from a page reference that has
-- changed. Files that runs write from their page numbers, such as the contents and the index, must not count. No name
-- tells those, so only the kinds of file that are listed here do count.

---How many bytes of a file of each kind are read. A picture's length and header say enough of it.
local TEXT, PICTURE = 64 << 20, 4096
local KINDS = {
    tex = TEXT, ltx = TEXT, dtx = TEXT, sty = TEXT, cls = TEXT, clo = TEXT, cfg = TEXT, def = TEXT, bbl = TEXT,
    opm = TEXT, mkiv = TEXT, mkvi = TEXT, mkxl = TEXT, mklx = TEXT, md = TEXT, tikz = TEXT, pgf = TEXT,
    pdf = PICTURE, png = PICTURE, jpg = PICTURE, jpeg = PICTURE, eps = PICTURE, mps = PICTURE,
}

local sources = {}

---@type table<string, boolean>
local noted = {}

---The document has read these files, which may lie anywhere.
---@param names string separated by commas; `.tex` may be left out
function sources.note(names)
    for name in names:gsub('"', ""):gmatch("[^,]+") do
        noted[name], noted[name .. ".tex"] = true, true
    end
end

---What stands for a file, if it counts and is there. Line ends are left out, since version control changes them.
---@param name string
---@return string?
local function describe(name)
    local most = KINDS[name:lower():match("%.(%w+)$") or ""]
    local length = most and lfs.isfile(name) and lfs.attributes(name, "size")
    local file = length and io.open(name, "rb")
    if not (file and most) then
        return nil
    end
    local start = file:read(most < length and most or "a") or ""
    file:close()
    return md5.sum(most == TEXT and (start:gsub("\r", "")) or length .. start)
end

---A string that changes with the source, but not with its folder or with the way in which its files are named.
---@param files string[] those in which paragraphs have begun
---@param arguments string[] the engine's command line
---@param is_text? boolean whether the noted files are left out, of which there are more as the run goes on
---@return string
function sources.describe(files, arguments, is_text)
    local names, parts = { [tex.jobname:gsub('"', "") .. ".tex"] = true }, {}
    for _, name in ipairs(files) do
        names[name] = true
    end
    for name in pairs(is_text and {} or noted) do
        names[name] = true
    end
    for _, word in ipairs(arguments) do
        -- TeX reads such a word as the document's first line, and any other last word as the name of its file.
        if word:find("^\\") then
            parts[word] = true
        elseif word == arguments[#arguments] then
            names[word], names[word .. ".tex"] = true, true
        end
    end
    for name in pairs(names) do
        parts[describe(name) or ""] = true
    end
    local sorted = {}
    for part in pairs(parts) do
        sorted[#sorted + 1] = part
    end
    table.sort(sorted)
    return md5.sumhexa(table.concat(sorted))
end

return sources
