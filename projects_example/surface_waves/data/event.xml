<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/example">
    <event publicID="smi:local/event">
      <description>
        <text>Synthetic surface waves</text>
      </description>
      <origin publicID="smi:local/origin">
        <time>
          <value>2001-09-09T01:46:40.000000Z</value>
        </time>
        <latitude>
          <value>-20.0</value>
        </latitude>
        <longitude>
          <value>-68.5</value>
        </longitude>
        <depth>
          <value>30000.0</value>
        </depth>
      </origin>
    </event>
  </eventParameters>
</q:quakeml>
