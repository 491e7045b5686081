"""Tables in LaTeX: tabular, longtable and the AAS's deluxetable, alone or within a paper."""
