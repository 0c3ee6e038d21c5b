from django.urls import path

from labunc.accounts.views import (
    attachments,
    laboratory,
    login,
    people,
    profile,
    second_factor,
    sign_on,
    trail,
)

app_name = "accounts"
urlpatterns = [
    path("login/", login.login, name="login"),
    path("login/code/", login.code, name="code"),
    path("sign-on/", sign_on.start, name="sign_on"),
    path("sign-on/back/", sign_on.back, name="sign_on_back"),
    path("logins/", people.logins, name="logins"),
    path("logout/", login.logout, name="logout"),
    path("first/", login.first_account, name="first_account"),
    path("demo/", login.enter_demo, name="enter_demo"),
    path("profile/", profile.profile, name="profile"),
    path("profile/second-factor/", second_factor.own, name="second_factor"),
    path("profile/sign-on/", sign_on.connect, name="connect"),
    path("profile/tokens/", profile.new_token, name="new_token"),
    path("profile/tokens/<int:pk>/revoke/", profile.revoke_token, name="revoke_token"),
    path("people/", people.person_list, name="people"),
    path("people/new/", people.new_person, name="new_person"),
    path("people/<int:pk>/", people.person, name="person"),
    path("people/<int:pk>/password/", people.reset_password, name="reset_password"),
    path("people/<int:pk>/second-factor/", second_factor.reset, name="reset_second_factor"),
    path("laboratory/", laboratory.laboratory, name="laboratory"),
    path("audit/", trail.trail, name="audit"),
    path("audit/trail.csv", trail.trail_csv, name="audit_csv"),
    path("audit/trail.jsonl", trail.trail_json, name="audit_json"),
    path("audit/verify/", trail.verify, name="verify"),
    path("files/<int:pk>/", attachments.attachment, name="attachment"),
]
