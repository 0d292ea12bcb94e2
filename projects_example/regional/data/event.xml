<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/example">
    <event publicID="smi:local/event">
      <description>
        <text>Corinth Gulf, simulated</text>
      </description>
      <origin publicID="smi:local/origin">
        <time>
          <value>2009-06-07T08:57:00.000000Z</value>
        </time>
        <latitude>
          <value>38.14</value>
        </latitude>
        <longitude>
          <value>22.68</value>
        </longitude>
        <depth>
          <value>8000.0</value>
        </depth>
      </origin>
    </event>
  </eventParameters>
</q:quakeml>
