target_sources(hingerot_core PRIVATE
  arguments.cc
  half_turn.cc
  kernels.cc
  move.cc
  redraw.cc
  separable_map.cc
  stage.cc
  tables.cc
  tiles.cc
)
