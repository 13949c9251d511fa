-- Registration for the formats whose callbacks work as in LaTeX's ltluatex: LaTeX, Plain and OpTeX.

local core = require("lua-widow-control-core")
local log = require("lua-widow-control-log")
local reserve_properties = require("lua-widow-control-properties")

local NAME = "lua-widow-control"
local MEND = NAME .. ".mend"

---@param adapter lwc.Adapter
---@param manager table has add_to_callback, remove_from_callback and callback_descriptions
---@return lwc.Session?
return function(adapter, manager)
    ---@type table<string, function>
    local handlers = {}

    function adapter.stay_last()
        -- The saved text must be the text that TeX breaks, whatever was loaded after us.
        local order = manager.callback_descriptions("pre_linebreak_filter")
        if order[#order] ~= NAME then
            manager.remove_from_callback("pre_linebreak_filter", NAME)
            manager.add_to_callback("pre_linebreak_filter", handlers.pre_linebreak_filter, NAME)
        end
    end

    ---@type function, boolean?
    local mend, has_mend
    function adapter.come_first()
        -- The filters of this callback run from the last to the first.
        local function is_first()
            local order = manager.callback_descriptions("post_linebreak_filter")
            return order[#order] == MEND
        end
        if is_first() then
            return true
        elseif has_mend then
            manager.remove_from_callback("post_linebreak_filter", MEND)
        end
        has_mend = true
        manager.add_to_callback("post_linebreak_filter", mend, MEND)
        return is_first()
    end

    function adapter.allows(name, variable)
        local ask = kpse[variable == "openin_any" and "in_name_ok_silent_extended" or "out_name_ok_silent_extended"]
        return ask and (ask(name) or false)
    end

    function adapter.paper_foot()
        -- Without a height of its own, the paper grows with the page.
        local height = tex.get("pageheight") > 0 and tex.get("pageheight") or 0x3FFFFFFF
        return math.floor(height - select(2, pdf.getorigin()) - tex.get("voffset"))
    end

    adapter.variable, adapter.file_read, adapter.file_written =
        kpse.var_value, kpse.record_input_file, kpse.record_output_file
    adapter.backend = {
        getpos = pdf.getpos,
        print = pdf.print,
        matrix = function()
            return { pdf.getmatrix() }
        end,
        rotation = function()
            -- LuaTeX keeps the attributes that TeX sets apart from those that Lua does.
            token.put_next(token.create("lwc@pageattributes"))
            local attributes = ("%s %s"):format(pdf.getpageattributes(), token.scan_string())
            return math.floor(tonumber(attributes:match(".*/Rotate%s*(%-?%d+)")) or 0)
        end,
    }

    local session = core.start(adapter)
    if not session then
        return nil
    end
    ---@type boolean?
    local is_awaited
    function mend(head)
        local lines = is_awaited and session.mend(head)
        is_awaited = false
        return lines or true
    end
    local filters = {
        pre_linebreak_filter = function(head, group)
            is_awaited = session.before_break(head, group)
        end,
        post_linebreak_filter = session.after_break,
        pre_output_filter = function(head)
            reserve_properties()
            session.before_output(head)
        end,
    }
    for name, filter in pairs(filters) do
        handlers[name] = function(head, group)
            filter(head, group)
            return true
        end
    end
    handlers.buildpage_filter = function(occasion)
        session.before_build(session.occasions[occasion])
    end
    -- The first of these to come does the work. The other is for runs without a PDF.
    handlers.finish_pdffile = session.finish
    handlers.wrapup_run = function()
        log.close()
        session.finish()
    end
    for name, handler in pairs(handlers) do
        manager.add_to_callback(name, handler, NAME)
    end
    return session
end
