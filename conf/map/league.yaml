_target_: hmapp.formats.map_choices.league_grid
name: ???
