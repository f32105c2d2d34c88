from deliveries.replanning import views
from planning.urls import plan_path

urlpatterns = [plan_path("replan/", views.replan_page, name="plan-replan")]
