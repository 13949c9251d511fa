std = "lua53"
globals = { "lwc", "thirddata", "tex" }
read_globals = {
    -- LuaTeX
    "callback", "kpse", "lfs", "node", "pdf", "status", "token",
    -- LaTeX
    "luatexbase",
    -- ConTeXt
    "attributes", "builders", "context", "job", "lpdf", "luatex", "nodes", "resolvers",
}
