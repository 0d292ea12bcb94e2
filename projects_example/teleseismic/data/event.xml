<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/example">
    <event publicID="smi:local/event">
      <description>
        <text>Kythira, simulated</text>
      </description>
      <origin publicID="smi:local/origin">
        <time>
          <value>2006-01-08T11:34:54.000000Z</value>
        </time>
        <latitude>
          <value>36.21</value>
        </latitude>
        <longitude>
          <value>23.4</value>
        </longitude>
        <depth>
          <value>65000.0</value>
        </depth>
      </origin>
    </event>
  </eventParameters>
</q:quakeml>
