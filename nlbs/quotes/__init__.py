"""From a file of option quotes, as it was downloaded, to one row for each contract.

`read` drives the steps. `sources`, `text` and `workbooks` give rows of `cells`. `search` finds the
quotes among them, with `blocks` and `rows` for what each row is, `headings` and `layout` for what
the columns mean and `notes` for what the titles say. `tables` lists the cells of each contract.
`terms` and `maturities` read the values through `numbers`, `dates`, `durations` and `symbols`, and
`plausibility` checks that the result could be a market.
"""
