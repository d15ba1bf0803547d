_target_: hmapp.hierarchy.routes.congestion.CongestionPlanner
