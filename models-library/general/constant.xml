<model format="1" type="atomic" name="constant" version="1.0">
  <about>Sends one number, once, at the start. Blocks such as sum and formula keep it from then on.</about>
  <output name="output">The number</output>
  <parameter name="value" default="1">The number</parameter>
  <state name="sent" initial="false">Whether it has been sent</state>
  <advance>if sent then never else 0</advance>
  <emit>send(output, value)</emit>
  <internal>sent = true</internal>
  <test name="sends once">
    <set name="value" value="2.5"/>
    <expect time="0" port="output" value="2.5"/>
  </test>
</model>
