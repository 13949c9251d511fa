-- Tells from its macros whether LaTeX's output routine is one whose floats we can place.

local tokens = require("lua-widow-control-tokens")

local routine = {}

---What the macros of the output routine must still call, if ours are to take part.
local CALLS = {
    ["@specialoutput"] = { "@addtocurcol", "@doclearpage" },
    ["@opcol"] = { "@outputdblcol" },
    ["@outputdblcol"] = { "@startdblcolumn" },
    ["@startcolumn"] = { "@deferlist" },
}

---The macros that place floats. The plan answers in their stead, so whatever a package adds to them would be lost.
local REPLACED = {
    "@startcolumn", "@startdblcolumn", "@addtocurcol", "@addtonextcol", "@addtodblcol", "@addtotoporbot", "@addtobot",
}

---The internal commands that LaTeX's own versions of those use, and flafter's.
local USUAL = {}
for name in ([[
    @Mii @addtobot @addtocurcol @addtodblcol @addtonextcol @addtotoporbot @bitor @botlist @botnum @botroom @colht
    @colnum @colroom @cons @currbox @currtype @dbltoplist @dbltopnum @dbltoproom @deferlist @elt @empty
    @flcheckspace @flsetnum @flsettextmin @flupdates @fpstype @getfpsbit @insertfalse @inserttrue @midlist
    @nobreakfalse @pageht @reqcolroom @resethfps @scolelt @sdblcolelt @setfloattypecounts @startcolumn
    @startdblcolumn @tempcnta @tempdima @tempswafalse @tempswatrue @testwrongwidth @textfloatsheight @textmin
    @toplist @topnum @toproom @tryfcolumn fl@trace if@fcolmade if@insert if@nobreak if@tempswa if@test m@ne
    reserved@b sixt@@n tw@ z@
]]):gmatch("%S+") do
    USUAL[name] = true
end

---Adds the names of the commands in a text, and of those in their definitions, as memoir wraps LaTeX's routine.
---@param text string
---@param depth integer
---@param names table<string, boolean>
---@return table<string, boolean>
local function commands(text, depth, names)
    for name in text:gmatch("\\([%a@]+) ") do
        names[name] = true
        if depth > 0 and token.is_defined(name) and token.create(name).cmdname:find("call$") then
            commands(tokens.body(name), depth - 1, names)
        end
    end
    return names
end

---@param text string
---@param wanted string[]
---@return boolean
local function mentions(text, wanted)
    local names = commands(text, 2, {})
    for _, name in ipairs(wanted) do
        if not names[name] then
            return false
        end
    end
    return true
end

---Whether the routine is made of LaTeX's own parts.
---@param output string the text of `\output`
---@return boolean
function routine.is_known(output)
    local is_known = mentions(output, { "@specialoutput", "@makecol", "@opcol", "@startcolumn" })
    for macro, names in pairs(CALLS) do
        is_known = is_known and mentions(tokens.body(macro), names)
    end
    return is_known
end

---What shows that a package has its own rules for floats, if one has.
---@return string?
function routine.foreign_rule()
    for _, macro in ipairs(REPLACED) do
        for name in tokens.body(macro):gmatch("\\(%a*@[%a@]*) ") do
            if not USUAL[name] then
                return ("it has put \\%s into \\%s"):format(name, macro)
            end
        end
    end
end

---Whether no float may stand above its place in the source, as under flafter.
---@return boolean
function routine.keeps_floats_below()
    return not mentions(tokens.body("@addtocurcol"), { "@addtotoporbot" })
end

return routine
