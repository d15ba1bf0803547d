_target_: hmapp.formats.map_choices.file_grid
path: ???
