"""`rms lsp`: what an editor shows while a spec is typed."""
