"""DS9 region files, edited in place. The rules are those of DS9's reference manual."""
