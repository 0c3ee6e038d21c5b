from django.urls import path

from labunc.operations import views

app_name = "operations"
urlpatterns = [
    path("", views.status_page, name="status"),
    path("backup/", views.back_up_now, name="back_up_now"),
    path("mail/", views.test_mail, name="test_mail"),
]
