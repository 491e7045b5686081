site_name: newcomb
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from elsewhere
extra_css: [site.css]
hooks: [docs/readme_as_index.py]
exclude_docs: "*.py\n__pycache__"
use_directory_urls: false
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - toc: { permalink: true, toc_depth: 3 }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_labels: false
            members_order: source
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            docstring_section_style: list
            docstring_options: { warn_missing_types: false }
            filters: ["!^_", "!^(reworded|for_command|as_notice)$"]
nav:
  - index.md
  - To do a job:
      - cds.md
      - undescribed.md
      - dates.md
      - match.md
      - images.md
      - gaia.md
      - notebook.md
      - compare.md
      - lists.md
      - citing.md
  - To understand:
      - frames.md
      - checks.md
      - other-tools.md
      - paper.md
      - theory.md
  - To look up:
      - commands.md
      - python.md
      - files.md
      - columns.md
      - plans.md
      - notices.md
      - zones.md
      - accuracy.md
      - speed.md
