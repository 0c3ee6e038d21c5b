from django.contrib.auth import views
from django.urls import path

from labunc.accounts.access import public

app_name = "accounts"
login = public(views.LoginView.as_view(template_name="accounts/login.html"))
urlpatterns = [
    path("login/", login, name="login"),
    path("logout/", public(views.LogoutView.as_view(next_page="accounts:login")), name="logout"),
    path("profile/", login, name="profile"),
    path("people/", login, name="people"),
    path("laboratory/", login, name="laboratory"),
    path("audit/", login, name="audit"),
    path("files/<int:pk>/", login, name="attachment"),
]
