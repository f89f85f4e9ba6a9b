"""Stands in for mosquitto_pub, mosquitto_sub and mosquitto_rr where they are not installed."""

import argparse
import sys

from paho.mqtt.client import CallbackAPIVersion, Client


def main(program, *arguments):
    parser = argparse.ArgumentParser(program, add_help=False)
    parser.add_argument("-h", dest="host", required=True)
    parser.add_argument("-p", dest="port", type=int, required=True)
    parser.add_argument("-t", dest="topic", required=True)
    parser.add_argument("-q", dest="qos", type=int, default=0)
    parser.add_argument("-v", dest="verbose", action="store_true")
    parser.add_argument("-d", dest="debug", action="store_true")
    parser.add_argument("-C", dest="count", type=int, default=1 if program == "mosquitto_rr" else -1)
    parser.add_argument("-m", dest="message", required=program != "mosquitto_sub")
    parser.add_argument("-e", dest="answers", required=program == "mosquitto_rr")
    options = parser.parse_args(arguments)

    def publish(*_):
        client.publish(options.topic, options.message, options.qos)

    def subscribed(*_):
        if options.debug:
            print("Subscribed (mid: 1): 0", flush=True)

    def show(_client, _data, message):
        print(*[message.topic] * options.verbose, message.payload.decode(), flush=True)
        options.count -= 1
        if options.count == 0:
            client.disconnect()

    client = Client(CallbackAPIVersion.VERSION2)
    client.message_callback_add(options.answers or options.topic, show)  # amqtt sends other topics too
    if program == "mosquitto_pub":
        client.on_connect, client.on_publish = publish, lambda *_: client.disconnect()
    else:
        client.on_connect = lambda *_: client.subscribe(options.answers or options.topic, options.qos)
        client.on_subscribe = publish if options.answers else subscribed
    client.connect(options.host, options.port)
    client.loop_forever()


if __name__ == "__main__":
    main(*sys.argv[1:])
