-- Registration for the formats whose callbacks work as in LaTeX's ltluatex: LaTeX, Plain and OpTeX.

local core = require("lua-widow-control-core")
local log = require("lua-widow-control-log")
local reserve_properties = require("lua-widow-control-properties")

local NAME = "lua-widow-control"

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

    function adapter.allows(name, variable)
        local ask = kpse[variable == "openin_any" and "in_name_ok_silent_extended" or "out_name_ok_silent_extended"]
        return ask and (ask(name) or false)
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
    local filters = {
        pre_linebreak_filter = session.before_break,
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
    handlers.buildpage_filter = session.before_build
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
