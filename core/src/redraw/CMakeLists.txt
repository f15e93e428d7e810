target_sources(hingerot_core PRIVATE
  arguments.cc
  footprint.cc
  gather/in_place.cc
  gather/move.cc
  gather/offsets.cc
  gather/painter.cc
  gather/stage.cc
  gather/tables.cc
  half_turn.cc
  redraw.cc
  runs.cc
  separable_map.cc
  shuffle/kernels.cc
  shuffle/painter.cc
  tiles.cc
)
