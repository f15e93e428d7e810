target_sources(hingerot_core PRIVATE
  delta_log.cc
  hinge_frames.cc
  scene_filled.cc
  scene_layers.cc
  scene_map.cc
  sweep.cc
  timeline.cc
)
