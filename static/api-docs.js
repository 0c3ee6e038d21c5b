const holder = document.getElementById("api-docs");

SwaggerUIBundle({
  domNode: holder,
  url: holder.dataset.schema,
  validatorUrl: null, // or it would send the schema's address to another host
  deepLinking: false, // its links would lie inside buttons, where screen readers lose them
  filter: true, // it draws only the routes in view, which the browser's own search then misses
  defaultModelsExpandDepth: 0,
  requestInterceptor(request) {
    request.headers["X-CSRFToken"] = holder.dataset.csrf;
    return request;
  },
});
