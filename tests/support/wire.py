"""Any RPC, called from its descriptor alone, over each transport. Each gives (code, message)."""

import json
import struct
from http.client import HTTPConnection
from urllib.parse import unquote

import grpc
from google.protobuf.json_format import MessageToJson


def _path(method):
    return f"/{method.containing_service.full_name}/{method.name}"


def over_grpc(service, method, request, token):
    with grpc.insecure_channel(service.address, [("grpc.enable_http_proxy", 0)]) as channel:
        metadata = [("authorization", f"Bearer {token}")] if token else []
        call = channel.stream_stream(_path(method))(
            iter([request.SerializeToString()]), metadata=metadata, timeout=30
        )
        try:
            return "OK", next(call)
        except grpc.RpcError as error:
            return error.code().name, error.details()


def post(service, path, body, **headers):
    connection = HTTPConnection(service.web, timeout=30)
    connection.request(
        "POST",
        path,
        body,
        {name.replace("_", "-"): value for name, value in headers.items() if value},
    )
    return connection.getresponse()


def _framed(body):
    return struct.pack(">BI", 0, len(body)) + body


def _first_frame(response):
    flags, size = struct.unpack(">BI", response.read(5))
    return flags, response.read(size)


def over_connect(service, method, request, token):
    body, bearer = MessageToJson(request).encode(), token and f"Bearer {token}"
    streams = method.client_streaming or method.server_streaming
    kind = "application/connect+json" if streams else "application/json"
    with post(
        service,
        _path(method),
        _framed(body) if streams else body,
        content_type=kind,
        authorization=bearer,
    ) as response:
        is_error, body = (
            _first_frame(response) if streams else (response.status != 200, response.read())
        )
    if not is_error:
        return "OK", body
    error = json.loads(body)["error"] if streams else json.loads(body)
    return error["code"].upper(), error["message"]


def over_grpc_web(service, method, request, token):
    body, bearer = _framed(request.SerializeToString()), token and f"Bearer {token}"
    with post(
        service,
        _path(method),
        body,
        content_type="application/grpc-web+proto",
        authorization=bearer,
    ) as response:
        is_trailer, body = _first_frame(response)
    if not is_trailer:
        return "OK", body
    trailers = dict(line.split(": ", 1) for line in body.decode().splitlines())
    code = next(code for code in grpc.StatusCode if code.value[0] == int(trailers["grpc-status"]))
    return code.name, unquote(trailers["grpc-message"])


TRANSPORTS = [over_grpc, over_connect, over_grpc_web]
