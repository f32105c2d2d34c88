from django import template

from planning.display.changes import changes_from_approved

register = template.Library()
register.simple_tag(changes_from_approved, name="plan_changes")
