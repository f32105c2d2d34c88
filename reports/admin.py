from django.contrib import admin

from portal.admin import ReadOnlyAdmin
from reports.models.studies import Study


@admin.register(Study)
class StudyAdmin(ReadOnlyAdmin):
    date_hierarchy = "created_at"
    exclude = ["request_key"]
    list_display = ["__str__", "kind", "start", "end", "status", "requested_by", "created_at"]
    list_filter = ["status", "kind"]
    list_select_related = ["requested_by"]
