std = "lua53"
globals = { "lwc", "thirddata", "tex" }
read_globals = {
    -- LuaTeX
    "callback", "font", "kpse", "lfs", "node", "pdf", "status", "texio", "token",
    -- LaTeX
    "luatexbase",
    -- ConTeXt
    "attributes", "builders", "context", "job", "lpdf", "luatex", "nodes", "resolvers",
}
