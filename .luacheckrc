std = "lua53"
globals = { "lwc", "thirddata", "tex" }
read_globals = {
    -- LuaTeX
    "callback", "font", "kpse", "lfs", "md5", "node", "pdf", "status", "texio", "token",
    -- LaTeX
    "luatexbase",
    -- ConTeXt
    "CONTEXTLMTXMODE", "attributes", "builders", "catcodes", "job", "layouts", "lpdf", "luatex", "nodes",
    "resolvers", "structures",
    table = { fields = { "merge", "merged" } },
}
