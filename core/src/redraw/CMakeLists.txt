target_sources(hingerot_core PRIVATE
  arguments.cc
  half_turn.cc
  gather/offsets.cc
  gather/move.cc
  redraw.cc
  separable_map.cc
  gather/stage.cc
  gather/tables.cc
  tiles.cc
)
