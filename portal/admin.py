"""Admin classes that follow the same scoping and audit trail as the pages."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from accounts.audit import log_edit
from accounts.scoping import signed_in
from portal.forms import scope_choices


def with_scoped_choices(form_class: Any, request: HttpRequest) -> Any:
    class ScopedForm(form_class):
        def __init__(self, *args: Any, **kwargs: Any) -> None:
            self.user = request.user
            super().__init__(*args, **kwargs)
            scope_choices(self, request.user)

    return ScopedForm


class ScopedAdmin(admin.ModelAdmin[Any]):
    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return self.model.objects.visible_to(request.user)

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return with_scoped_choices(super().get_form(request, *args, **kwargs), request)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return request.user.is_staff

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.is_staff

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.model.may_add(request.user)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        if obj is None:
            return self.model.may_change(request.user)
        return self.model.objects.editable_by(request.user).filter(pk=obj.pk).exists()

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # plans refer to these rows, so they are retired instead


class ReadOnlyAdmin(ScopedAdmin):
    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class RecordAdmin(ScopedAdmin):
    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        form.described_before = obj.stored_description()
        super().save_model(request, obj, form, change)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        self.save_parts(request, form)
        log_edit(signed_in(request), form.instance, form.described_before)

    def save_parts(self, request: HttpRequest, form: Any) -> None:
        """Store what the form holds beyond the record's fields and inlines."""


class PartInline(admin.TabularInline[Any, Any]):
    """Rows that are part of their parent, and follow its permissions."""

    extra = 0

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        form = with_scoped_choices(self.form, request)
        return super().get_formset(request, obj, form=form, validate_min=True, **kwargs)

    def may_edit(self, request: HttpRequest) -> bool:
        return self.admin_site.get_model_admin(self.parent_model).has_change_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.may_edit(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.may_edit(request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.may_edit(request)
