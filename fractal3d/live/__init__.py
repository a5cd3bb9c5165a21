"""The live page: a set's description, and the scripts that explore and draw it in a browser.

`jobs/show/` turns options into a description (`describe_live`) and a page (`live_page`).
`script/description.d.ts` says what a description holds.
"""
