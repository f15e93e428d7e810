target_sources(hingerot_core PRIVATE
  course.cc
  delta_log.cc
  disk_scene.cc
  hinge_frames.cc
  scene_filled.cc
  scene_layers.cc
  scene_map.cc
  scene_shear.cc
  shear_count.cc
  shear_frames.cc
  sweep.cc
  timeline.cc
)
