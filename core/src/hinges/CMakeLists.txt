target_sources(hingerot_core PRIVATE
  count.cc
  cursor.cc
  locate.cc
  locate_pairs.cc
  page.cc
  rotation_map.cc
  sort.cc
  successor.cc
  walk.cc
  window.cc
)
